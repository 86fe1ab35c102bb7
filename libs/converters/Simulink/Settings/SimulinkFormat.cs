using System.Buffers.Binary;
using System.Text;
using Apportion.Contracts.Fleets;

namespace Apportion.Contracts.Converters;

public enum SampleType
{
#pragma warning disable CA1720 // These are the names of the types on the wire, and the words of the fleet file.
    Float32,
    Float64,
    Int16,
    Int32,
#pragma warning restore CA1720
}

/// <summary>The frame that a Simulink Serial Receive block reads: a header, the watts of each resource, a terminator.</summary>
public sealed record SimulinkFormat : DriverSettings
{
    /// <summary>One byte for each character, as is <see cref="Terminator"/>.</summary>
    public string Header { get; init; } = "S";

    public string Terminator { get; init; } = "E";

    public SampleType Type { get; init; }

    public bool BigEndian { get; init; }

    /// <summary>The largest magnitude that the type can carry.</summary>
    public double MaxWatts => Type switch { SampleType.Int16 => short.MaxValue, SampleType.Int32 => int.MaxValue, _ => Limits.Watts };

    private int SampleBytes => Type switch { SampleType.Int16 => 2, SampleType.Float64 => 8, _ => 4 };

    public static SimulinkFormat Of(ConverterSpec spec) => spec.Settings as SimulinkFormat ?? new();

    public int FrameBytes(int resources) => Header.Length + (resources * SampleBytes) + Terminator.Length;

    public byte[] Encode(ReadOnlySpan<double> watts)
    {
        var frame = new byte[FrameBytes(watts.Length)];
        var at = Encoding.Latin1.GetBytes(Header, frame);
        foreach (var value in watts)
        {
            Write(frame.AsSpan(at, SampleBytes), Math.Clamp(value, -MaxWatts, MaxWatts));
            at += SampleBytes;
        }

        Encoding.Latin1.GetBytes(Terminator, frame.AsSpan(at));
        return frame;
    }

    /// <summary>False unless <paramref name="frame"/> is exactly one frame, and each power in it is possible.</summary>
    public bool TryDecode(ReadOnlySpan<byte> frame, Span<double> watts)
    {
        if (frame.Length != FrameBytes(watts.Length)
            || !frame.StartsWith(Encoding.Latin1.GetBytes(Header))
            || !frame.EndsWith(Encoding.Latin1.GetBytes(Terminator)))
        {
            return false;
        }

        for (var i = 0; i < watts.Length; i++)
        {
            watts[i] = Read(frame.Slice(Header.Length + (i * SampleBytes), SampleBytes).ToArray());
            if (Math.Abs(watts[i]) is not <= Limits.Watts)
            {
                return false;
            }
        }

        return true;
    }

    private void Write(Span<byte> sample, double watts)
    {
        var bits = Type switch
        {
            SampleType.Float32 => BitConverter.SingleToInt32Bits((float)watts),
            SampleType.Float64 => BitConverter.DoubleToInt64Bits(watts),
            _ => (long)Math.Round(watts),
        };
        for (var i = 0; i < sample.Length; i++)
        {
            sample[BigEndian ? ^(i + 1) : i] = (byte)(bits >> (8 * i));
        }
    }

    private double Read(Span<byte> sample)
    {
        if (BigEndian)
        {
            sample.Reverse();
        }

        return Type switch
        {
            SampleType.Float32 => BinaryPrimitives.ReadSingleLittleEndian(sample),
            SampleType.Float64 => BinaryPrimitives.ReadDoubleLittleEndian(sample),
            SampleType.Int16 => BinaryPrimitives.ReadInt16LittleEndian(sample),
            _ => BinaryPrimitives.ReadInt32LittleEndian(sample),
        };
    }
}
