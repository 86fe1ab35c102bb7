using System.Buffers.Binary;
using System.Collections.Immutable;
using System.Text;
using Apportion.Consensus.Demands;
using Apportion.Consensus.Offers;

namespace Apportion.Contracts.Links;

/// <summary>
/// Reads what <see cref="WireWriter"/> writes. A field that is short or out of range makes the payload invalid, and all later
/// fields read as zero, so that the caller checks once, at the end.
/// </summary>
internal ref struct WireReader(ReadOnlySpan<byte> payload)
{
    /// <summary>Far above any running sum, and far enough below infinity that sums and ratios of such numbers stay finite.</summary>
    private const double MaxMagnitude = 1e60;

    private ReadOnlySpan<byte> rest = payload;
    private bool isInvalid;

    /// <summary>Whether the message is of version 2.</summary>
    public bool IsVersion2 { get; set; }

    public readonly bool IsValidAndComplete => !isInvalid && rest.IsEmpty;

    public void Require(bool condition) => isInvalid |= !condition;

    public int Byte(int max = byte.MaxValue)
    {
        var value = Take(1) is [var only] ? only : 0;
        Require(value <= max);
        return value;
    }

    public bool Flag() => Byte(max: 1) == 1;

    public ulong Varint()
    {
        ulong value = 0;
        for (var shift = 0; shift < 64; shift += 7)
        {
            var next = Byte();
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        Require(false);
        return 0;
    }

    public long Count(long max)
    {
        var value = Varint();
        Require(value <= (ulong)max);
        return isInvalid ? 0 : (long)value;
    }

    public int SmallCount() => (int)Count(int.MaxValue / 4);

    public ulong Boot() => BinaryPrimitives.TryReadUInt64LittleEndian(Take(sizeof(ulong)), out var value) ? value : 0;

    public double Number(double min = -MaxMagnitude, double max = MaxMagnitude)
    {
        Require(BinaryPrimitives.TryReadDoubleLittleEndian(Take(sizeof(double)), out var value) && value >= min && value <= max);
        return value;
    }

    public double? Watts() => Flag() ? Number(-Limits.Watts, Limits.Watts) : null;

    public Masses Masses() => new(Number(min: 0), Number(), Number(min: 0), Number(min: 0), Number(min: 0), Number(min: double.Epsilon))
    {
        Curve = IsVersion2 ? Curve() : default,
    };

    public string Name()
    {
        var name = Encoding.Latin1.GetString(Take(Byte()));
        Require(Contracts.Names.IsValid(name));
        return name;
    }

    public string[] Names()
    {
        var names = new string[Count(Demand.MaxEntryNodes)];
        for (var i = 0; i < names.Length; i++)
        {
            names[i] = Name();
        }

        return names;
    }

    public FrequencyCurve? FrequencyCurve()
    {
        var count = (int)Count(Consensus.Demands.FrequencyCurve.MaxPoints);
        if (count == 0)
        {
            return null;
        }

        var points = new FrequencyPoint[count];
        for (var i = 0; i < count; i++)
        {
            points[i] = new(Number(), Number());
        }

        Require(Consensus.Demands.FrequencyCurve.TryCreate(points, out var curve, out _));
        return curve;
    }

    private SupplyCurve Curve()
    {
        var count = (int)Count(SupplyCurve.MaxBands);
        var steps = ImmutableArray.CreateBuilder<SupplyStep>(count);
        for (var nextKey = 0; steps.Count < count; nextKey = steps[^1].Band.Key + 1)
        {
            var key = nextKey + (int)Count(Band.MaxKey);
            Require(key <= Band.MaxKey);
            steps.Add(new SupplyStep(new Band(key), Number(min: 0)));
        }

        return new(steps.MoveToImmutable());
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        Require(count <= rest.Length);
        var taken = isInvalid ? default : rest[..count];
        rest = rest[taken.Length..];
        return taken;
    }
}
