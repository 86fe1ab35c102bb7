using Apportion.Converters;

namespace Apportion.Contracts.Converters;

/// <summary>Finds <c>line</c> frames in a stream of bytes, however it is split and whatever noise lies between them.</summary>
public sealed class LineDecoder
{
    private const int MaxQuotedBytes = 80;

    private readonly byte[] line = new byte[LineFrame.MaxBytes];
    private int length;

    /// <summary>Is told what came that was no frame, and what is wrong with it, as the end of a sentence.</summary>
    public Action<string>? Rejected { get; init; }

    /// <summary>The frame that this byte completes, if it is sound.</summary>
    public LineFrame? Push(byte value)
    {
        if (value is (byte)'\r' or (byte)'\n')
        {
            var frame = length > 0 && line[0] == '$' ? LineFrame.Parse(line.AsSpan(1, length - 1)) : null;
            if (frame is null)
            {
                Reject(hasEnded: true);
            }

            length = 0;
            return frame;
        }

        if (value == '$' || length == line.Length)
        {
            Reject(hasEnded: false);
            length = 0;
        }

        line[length++] = value;
        return null;
    }

    private void Reject(bool hasEnded)
    {
        if (length == 0 || Rejected is null)
        {
            return;
        }

        var problem = "which does not start with $ (is the baud rate right?)";
        if (line[0] == '$')
        {
            problem = hasEnded ? LineFrame.ProblemOf(line.AsSpan(1, length - 1)) : $"with no CRLF within {LineFrame.MaxBytes} bytes";
        }

        Rejected($"'{PrintableText.Of(line.AsSpan(0, Math.Min(length, MaxQuotedBytes)))}', {problem}");
    }
}
