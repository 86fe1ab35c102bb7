using System.Buffers.Binary;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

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

/// <summary>How a simulator takes and gives numbers: one after another, all of one type and byte order.</summary>
public readonly record struct SampleFormat(SampleType Type, bool BigEndian)
{
    /// <summary>The size of one number.</summary>
    public int Bytes => Type switch { SampleType.Int16 => 2, SampleType.Float64 => 8, _ => 4 };

    private double MaxWatts => Type switch { SampleType.Int16 => short.MaxValue, SampleType.Int32 => int.MaxValue, _ => Limits.Watts };

    /// <summary>A value that the type cannot carry becomes the nearest that it can.</summary>
    public void Write(ReadOnlySpan<double> values, Span<byte> bytes)
    {
        for (var i = 0; i < values.Length; i++)
        {
            WriteOne(Math.Clamp(values[i], -MaxWatts, MaxWatts), bytes.Slice(i * Bytes, Bytes));
        }
    }

    /// <summary>False if any value is not a number, is infinite, or is beyond any power.</summary>
    public bool TryRead(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = ReadOne(bytes.Slice(i * Bytes, Bytes));
            if (Math.Abs(values[i]) is not <= Limits.Watts)
            {
                return false;
            }
        }

        return true;
    }

    internal static SampleFormat ReadKeys(Section section, SampleFormat defaults) => new(
        section["type"]?.Word<SampleType>() ?? defaults.Type,
        section["byte_order"]?.Choice(("little", false), ("big", true)) ?? defaults.BigEndian);

    /// <returns>Which of the resources has limits that the type cannot carry, with the remedy, or null.</returns>
    internal string? CheckRange(IEnumerable<ResourceSpec> resources)
    {
        var maxWatts = MaxWatts;
        var tooLarge = resources.FirstOrDefault(resource => resource.RatedWatts > maxWatts);
        return tooLarge is null ? null : $"the limits of {Spelling.Quote(tooLarge.Name)} do not fit its converter's 'type'. Use float32.";
    }

    private void WriteOne(double value, Span<byte> sample)
    {
        var bits = Type switch
        {
            SampleType.Float32 => BitConverter.SingleToInt32Bits((float)value),
            SampleType.Float64 => BitConverter.DoubleToInt64Bits(value),
            _ => (long)Math.Round(value),
        };
        for (var i = 0; i < sample.Length; i++)
        {
            sample[BigEndian ? ^(i + 1) : i] = (byte)(bits >> (8 * i));
        }
    }

    private double ReadOne(ReadOnlySpan<byte> bytes)
    {
        Span<byte> sample = stackalloc byte[bytes.Length];
        bytes.CopyTo(sample);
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
