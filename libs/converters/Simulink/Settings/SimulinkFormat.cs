using System.Text;
using Apportion.Contracts.Fleets;

namespace Apportion.Contracts.Converters;

/// <summary>The frame that a Simulink Serial Receive block reads: a header, the watts of each resource, a terminator.</summary>
public sealed record SimulinkFormat : DriverSettings
{
    /// <summary>One byte for each character, as is <see cref="Terminator"/>.</summary>
    public string Header { get; init; } = "S";

    public string Terminator { get; init; } = "E";

    public SampleType Type { get; init; }

    public bool BigEndian { get; init; }

    internal SampleFormat Samples => new(Type, BigEndian);

    public static SimulinkFormat Of(ConverterSpec spec) => spec.Settings as SimulinkFormat ?? new();

    public int FrameBytes(int resources) => Header.Length + (resources * Samples.Bytes) + Terminator.Length;

    public byte[] Encode(ReadOnlySpan<double> watts)
    {
        var frame = new byte[FrameBytes(watts.Length)];
        Encoding.Latin1.GetBytes(Header, frame);
        Samples.Write(watts, frame.AsSpan(Header.Length));
        Encoding.Latin1.GetBytes(Terminator, frame.AsSpan(frame.Length - Terminator.Length));
        return frame;
    }

    /// <summary>False unless <paramref name="frame"/> is exactly one frame, and each power in it is possible.</summary>
    public bool TryDecode(ReadOnlySpan<byte> frame, Span<double> watts) =>
        frame.Length == FrameBytes(watts.Length)
        && frame.StartsWith(Encoding.Latin1.GetBytes(Header))
        && frame.EndsWith(Encoding.Latin1.GetBytes(Terminator))
        && Samples.TryRead(frame[Header.Length..], watts);
}
