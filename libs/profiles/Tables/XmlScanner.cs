using System.Net;
using System.Text;

namespace Apportion.Profiles.Tables;

/// <summary>Steps through the tags of XML in UTF-8. A sheet has millions, and <see cref="System.Xml.XmlReader"/> takes seconds.</summary>
internal sealed class XmlScanner(byte[] xml)
{
    private int nameStart;
    private int nameEnd;
    private int tagEnd = -1;

    /// <summary>Without its prefix.</summary>
    public ReadOnlySpan<byte> Name => new(xml, nameStart, nameEnd - nameStart);

    public bool Opens { get; private set; }

    /// <summary>An empty element both opens and closes.</summary>
    public bool Closes { get; private set; }

    /// <summary>What follows the tag, up to the next, as it is written.</summary>
    public ReadOnlySpan<byte> Content
    {
        get
        {
            var rest = xml.AsSpan(tagEnd + 1);
            return Closes ? [] : rest[..Math.Max(0, rest.IndexOf((byte)'<'))];
        }
    }

    /// <summary>False for XML in UTF-16, or with comments, CDATA or a document type, which spreadsheets do not write.</summary>
    public static bool CanScan(byte[] xml) => xml.AsSpan().IndexOf("<!"u8) < 0 && !xml.AsSpan().Contains((byte)0);

    public static string Decode(ReadOnlySpan<byte> written) => WebUtility.HtmlDecode(Encoding.UTF8.GetString(written));

    public bool Next()
    {
        var rest = xml.AsSpan(tagEnd + 1);
        var skipped = rest is [(byte)'<', ..] ? 0 : rest.IndexOf((byte)'<');
        var length = skipped < 0 ? -1 : rest[skipped..].IndexOf((byte)'>');
        if (length < 0)
        {
            return false;
        }

        var at = tagEnd + 1 + skipped;
        tagEnd = at + length;
        Opens = xml[at + 1] != '/';
        Closes = !Opens || xml[tagEnd - 1] == '/';
        nameStart = Opens ? at + 1 : at + 2;
        for (at = nameStart; xml[at] is > (byte)' ' and not ((byte)'>' or (byte)'/'); at++)
        {
            nameStart = xml[at] == ':' ? at + 1 : nameStart;
        }

        nameEnd = at;
        return true;
    }

    /// <summary>The value of an attribute whose name is one letter, or empty.</summary>
    public ReadOnlySpan<byte> Attribute(char name)
    {
        var attributes = new ReadOnlySpan<byte>(xml, nameEnd, tagEnd - nameEnd);
        for (var at = 0; at + 3 < attributes.Length; at++)
        {
            if (attributes[at] <= ' ' && attributes[at + 1] == name && attributes[at + 2] == '=')
            {
                var value = attributes[(at + 4)..];
                return value[..Math.Max(0, value.IndexOf(attributes[at + 3]))];
            }
        }

        return [];
    }
}
