using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Profiles.Tables;

/// <summary>Bytes as text, decoded only as far as they are read.</summary>
internal sealed class TextFile
{
    private const int HeadBytes = 256 * 1024;
    private const int TailBytes = 8 * 1024;

    private readonly byte[] _content;
    private readonly Encoding _encoding;
    private readonly int _start;

    public TextFile(byte[] content)
    {
        _content = content;

        // Digits and separators are the same in every legacy code page, so a wrong one can only misspell a title.
        (_encoding, _start) = UserFile.DetectEncoding(content, CodePagesEncodingProvider.Instance.GetEncoding(1252));
        Head = _encoding.GetString(content, _start, Math.Min(HeadBytes, content.Length - _start));
        if (string.IsNullOrWhiteSpace(Head))
        {
            throw new BadInputException("the file is empty.");
        }

        if (Head.AsSpan(0, Math.Min(Head.Length, 256)).Count('\0') > 2 || Head.AsSpan().TrimStart() is ['<', ..] or ['%', 'P', 'D', 'F', ..])
        {
            throw new BadInputException("this is not CSV, TSV, JSON or a workbook. Unpack it, or export the data as one of those.");
        }
    }

    public string Head { get; }

    public string Tail
    {
        get
        {
            // Skipping a multiple of four bytes keeps UTF-16 and UTF-32 in step.
            var from = _start + (Math.Max(0, _content.Length - _start - TailBytes) & ~3);
            return _encoding.GetString(_content, from, _content.Length - from);
        }
    }

    public string EncodingName => _encoding.CodePage == 1252 ? "a legacy code page" : _encoding.WebName.ToUpperInvariant();

    public ReadOnlyMemory<byte> Utf8 => _encoding.CodePage == Encoding.UTF8.CodePage
        ? _content.AsMemory(_start)
        : Encoding.Convert(_encoding, Encoding.UTF8, _content, _start, _content.Length - _start);

    public TextReader Open() => new StreamReader(new MemoryStream(_content, _start, _content.Length - _start), _encoding, false, 64 * 1024);
}
