namespace Apportion.Contracts.Converters;

/// <summary>Finds <c>line</c> frames in a stream of bytes, however it is split and whatever noise lies between them.</summary>
public sealed class LineDecoder
{
    private readonly byte[] line = new byte[LineFrame.MaxBytes];
    private int length;
    private bool inFrame;

    /// <summary>The frame that this byte completes, if it is sound.</summary>
    public LineFrame? Push(byte value)
    {
        if (value == '$')
        {
            inFrame = true;
            length = 0;
        }
        else if (inFrame && value is (byte)'\r' or (byte)'\n')
        {
            inFrame = false;
            return LineFrame.Parse(line.AsSpan(0, length));
        }
        else if (inFrame && length < line.Length)
        {
            line[length++] = value;
        }
        else
        {
            inFrame = false;
        }

        return null;
    }
}
