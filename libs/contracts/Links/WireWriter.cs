using System.Buffers.Binary;
using System.Text;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Offers;

namespace Apportion.Contracts.Links;

/// <summary>The primitives of a link message. All are little-endian.</summary>
/// <param name="isVersion2">Whether the message is of version 2.</param>
internal ref struct WireWriter(Span<byte> buffer, bool isVersion2)
{
    public const int MaxBytesPerBand = 4 + sizeof(double);

    private readonly Span<byte> buffer = buffer;
    private int length;

    public readonly bool IsVersion2 => isVersion2;

    public readonly byte[] ToArray() => buffer[..length].ToArray();

    public void Byte(int value) => buffer[length++] = (byte)value;

    public void Flag(bool value) => Byte(value ? 1 : 0);

    /// <summary>Seven bits a byte, the top bit saying that more follow.</summary>
    public void Varint(ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            Byte((byte)value | 0x80);
        }

        Byte((byte)value);
    }

    public void Count(long value) => Varint((ulong)value);

    public void Boot(ulong value)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(buffer[length..], value);
        length += sizeof(ulong);
    }

    public void Number(double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(buffer[length..], value);
        length += sizeof(double);
    }

    public void Watts(double? value)
    {
        Flag(value.HasValue);
        if (value is { } watts)
        {
            Number(watts);
        }
    }

    public void Masses(in Masses masses)
    {
        Number(masses.U);
        Number(masses.M);
        Number(masses.C1);
        Number(masses.C2);
        Number(masses.C3);
        Number(masses.S);
        if (isVersion2)
        {
            Curve(masses.Curve);
        }
    }

    public void Name(string name)
    {
        Byte(name.Length);
        length += Encoding.ASCII.GetBytes(name, buffer[length..]);
    }

    public void Names(IReadOnlyList<string> names)
    {
        Count(names.Count);
        for (var i = 0; i < names.Count; i++)
        {
            Name(names[i]);
        }
    }

    /// <summary>No curve is written as one of no points.</summary>
    public void FrequencyCurve(FrequencyCurve? curve)
    {
        var points = curve?.Points ?? [];
        Count(points.Length);
        foreach (var (hz, watts) in points)
        {
            Number(hz);
            Number(watts);
        }
    }

    /// <summary>Each key is written as the count of keys skipped since the last, which mostly takes a byte or two.</summary>
    private void Curve(SupplyCurve curve)
    {
        Count(curve.Steps.Length);
        var nextKey = 0;
        foreach (var (band, total) in curve.Steps)
        {
            Count(band.Key - nextKey);
            Number(total);
            nextKey = band.Key + 1;
        }
    }
}
