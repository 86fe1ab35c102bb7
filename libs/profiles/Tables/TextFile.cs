using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Profiles.Tables;

/// <summary>Bytes as text, decoded only as far as they are read.</summary>
internal sealed class TextFile
{
    private const int HeadBytes = 256 * 1024;
    private const int TailBytes = 8 * 1024;

    private readonly byte[] content;
    private readonly Encoding encoding;
    private readonly int start;

    public TextFile(byte[] content)
    {
        this.content = content;

        // Digits and separators are the same in every legacy code page, so a wrong one can only misspell a title.
        (encoding, start) = UserFile.DetectEncoding(content, CodePagesEncodingProvider.Instance.GetEncoding(1252));
        Head = encoding.GetString(content, start, Math.Min(HeadBytes, content.Length - start));
        if (string.IsNullOrWhiteSpace(Head))
        {
            throw new BadInputException("the file is empty.");
        }

        if (Head.AsSpan(0, Math.Min(Head.Length, 256)).Count('\0') > 2
            || Head.AsSpan().TrimStart() is ['<', ..] or ['%', 'P', 'D', 'F', ..])
        {
            throw new BadInputException(
                "this is not CSV, TSV, JSON or a workbook. Unpack it, or export the data as one of those. "
                + "If a spreadsheet opens it, save it from there as xlsx.");
        }
    }

    public string Head { get; }

    public string Tail
    {
        get
        {
            // Skipping a multiple of four bytes keeps UTF-16 and UTF-32 in step.
            var from = start + (Math.Max(0, content.Length - start - TailBytes) & ~3);
            return encoding.GetString(content, from, content.Length - from);
        }
    }

    public string EncodingName => encoding.CodePage == 1252 ? "a legacy code page" : encoding.WebName.ToUpperInvariant();

    public ReadOnlyMemory<byte> Utf8 => encoding.CodePage == Encoding.UTF8.CodePage
        ? content.AsMemory(start)
        : Encoding.Convert(encoding, Encoding.UTF8, content, start, content.Length - start);

    public TextReader Open() => new StreamReader(new MemoryStream(content, start, content.Length - start), encoding, false, 64 * 1024);
}
