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
    public ReadOnlySpan<byte> Name => xml.AsSpan(nameStart..nameEnd);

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
        var at = Array.IndexOf(xml, (byte)'<', tagEnd + 1);
        tagEnd = at < 0 ? -1 : Array.IndexOf(xml, (byte)'>', at);
        if (tagEnd < 0)
        {
            return false;
        }

        Opens = xml[at + 1] != '/';
        Closes = !Opens || xml[tagEnd - 1] == '/';
        nameStart = Opens ? at + 1 : at + 2;
        for (nameEnd = nameStart; xml[nameEnd] is > (byte)' ' and not ((byte)'>' or (byte)'/'); nameEnd++)
        {
            nameStart = xml[nameEnd] == ':' ? nameEnd + 1 : nameStart;
        }

        return true;
    }

    /// <summary>The value of an attribute whose name is one letter, or empty.</summary>
    public ReadOnlySpan<byte> Attribute(char name)
    {
        for (var at = nameEnd; at + 3 < tagEnd; at++)
        {
            if (xml[at] <= ' ' && xml[at + 1] == name && xml[at + 2] == '=')
            {
                var value = xml.AsSpan((at + 4)..tagEnd);
                return value[..Math.Max(0, value.IndexOf(xml[at + 3]))];
            }
        }

        return [];
    }
}
