namespace Apportion.Converters.Modbus;

/// <summary>Turns frames into bytes, and finds them again in the bytes of one connection.</summary>
internal abstract class Framing
{
    public const int MaxPduBytes = 253;

    protected List<byte> Received { get; } = [];

    public abstract byte[] Encode(Frame frame);

    public void Add(ReadOnlySpan<byte> bytes) => Received.AddRange(bytes);

    public void Clear() => Received.Clear();

    /// <summary>Takes the next whole frame that is <paramref name="wanted"/>, and drops all before it. Null until there is one.</summary>
    public abstract Frame? Take(Func<Frame, bool> wanted);
}
