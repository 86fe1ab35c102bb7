using System.Collections.Immutable;

namespace Apportion.Consensus.Offers;

/// <summary>One step of a <see cref="SupplyCurve"/>.</summary>
/// <param name="Total">The range in this band and all before it.</param>
public readonly record struct SupplyStep(Band Band, double Total);

/// <summary>The running total of a range, band by band. Only the bands in which it changes are listed.</summary>
/// <remarks>
/// A node with 2000 W at 0.10 a kWh and 3000 W at 0.30 has the steps 2000 and 5000. Another with 1000 W at 0.20 has the one step 1000.
/// Their sum has the steps 2000, 3000 and 6000. Running totals are kept, and not each band's own range, because the error in one total
/// bounds the fleet's miss, whereas errors in many ranges would add up.
/// </remarks>
public readonly struct SupplyCurve : IEquatable<SupplyCurve>
{
    /// <summary>The most steps in a link message. A fleet with more merges neighbouring bands.</summary>
    public const int MaxBands = 512;

    private static readonly Band[] DefaultBands = [Band.Of(1), Band.Of(2), Band.Of(3), Band.Of(4)];

    private readonly ImmutableArray<SupplyStep> steps;

    /// <param name="steps">In the order of their bands, each band once.</param>
    public SupplyCurve(ImmutableArray<SupplyStep> steps) => this.steps = steps;

    public ImmutableArray<SupplyStep> Steps => steps.IsDefault ? [] : steps;

    public bool IsEmpty => steps.IsDefaultOrEmpty;

    internal double LargestMagnitude => IsEmpty ? 0 : steps.Max(step => Math.Abs(step.Total));

    public static bool operator ==(SupplyCurve a, SupplyCurve b) => a.Equals(b);

    public static bool operator !=(SupplyCurve a, SupplyCurve b) => !a.Equals(b);

    public bool Equals(SupplyCurve other) => Steps.AsSpan().SequenceEqual(other.Steps.AsSpan());

    public override bool Equals(object? obj) => obj is SupplyCurve other && Equals(other);

    public override int GetHashCode() => Steps.Aggregate(0, HashCode.Combine);

    public override string ToString() => $"[{string.Join(", ", Steps)}]";

    /// <summary>The curve of a range that lies in each tier's default band.</summary>
    /// <param name="totals">The running total at the end of each tier.</param>
    internal static SupplyCurve OfTiers(params ReadOnlySpan<double> totals)
    {
        var result = ImmutableArray.CreateBuilder<SupplyStep>(totals.Length);
        for (var i = 0; i < totals.Length; i++)
        {
            Append(result, DefaultBands[i], totals[i]);
        }

        return new(result.DrainToImmutable());
    }

    /// <summary>Applies an operation to the two totals at every band that either curve lists.</summary>
    internal static SupplyCurve Combine(SupplyCurve a, SupplyCurve b, Func<double, double, double> operation)
    {
        var left = a.Steps.AsSpan();
        var right = b.Steps.AsSpan();
        var result = ImmutableArray.CreateBuilder<SupplyStep>(Math.Max(left.Length, right.Length));
        var leftTotal = 0.0;
        var rightTotal = 0.0;
        while (!left.IsEmpty || !right.IsEmpty)
        {
            var band = new Band(Math.Min(FirstKey(left), FirstKey(right)));
            if (FirstKey(left) == band.Key)
            {
                leftTotal = left[0].Total;
                left = left[1..];
            }

            if (FirstKey(right) == band.Key)
            {
                rightTotal = right[0].Total;
                right = right[1..];
            }

            Append(result, band, operation(leftTotal, rightTotal));
        }

        return new(result.DrainToImmutable());
    }

    internal SupplyCurve DividedBy(double divisor) =>
        IsEmpty ? this : new(ImmutableArray.CreateRange(steps, static (step, by) => step with { Total = step.Total / by }, divisor));

    /// <summary>The part of the curve between two totals, counted from the lower.</summary>
    internal SupplyCurve Between(double low, double high) => Combine(this, default, (total, _) => Math.Clamp(total, low, high) - low);

    /// <summary>Joins the bands whose keys differ only in so many low bits.</summary>
    internal SupplyCurve Merged(int bits)
    {
        var result = ImmutableArray.CreateBuilder<SupplyStep>(Steps.Length);
        foreach (var step in Steps)
        {
            var band = step.Band.Merged(bits);
            if (result.Count > 0 && result[^1].Band == band)
            {
                result.Count--;
            }

            result.Add(step with { Band = band });
        }

        return new(result.DrainToImmutable());
    }

    /// <summary>The most by which this curve is above the other, even if that is read so many ranks later.</summary>
    internal double LeadOver(SupplyCurve other, int ranks)
    {
        var lead = 0.0;
        foreach (var (band, total) in Steps)
        {
            lead = Math.Max(lead, total - other.TotalUpTo(band.Key + ranks));
        }

        return lead;
    }

    /// <summary>Theorem 3.1, band by band: what <paramref name="part"/> gives when this curve is filled up to a level.</summary>
    internal double ShareOf(SupplyCurve part, double level)
    {
        var given = 0.0;
        var partBelow = 0.0;
        foreach (var (band, partTotal) in part.Steps)
        {
            var bottom = TotalUpTo(band.Key - 1);
            if (level > bottom)
            {
                var top = TotalUpTo(band.Key);
                var filled = level >= top ? 1 : (level - bottom) / (top - bottom);
                given += filled * (partTotal - partBelow);
            }

            partBelow = partTotal;
        }

        return given;
    }

    private static int FirstKey(ReadOnlySpan<SupplyStep> steps) => steps.IsEmpty ? int.MaxValue : steps[0].Band.Key;

    private static void Append(ImmutableArray<SupplyStep>.Builder steps, Band band, double total)
    {
        var totalBelow = steps.Count == 0 ? 0 : steps[^1].Total;
        if (total != totalBelow)
        {
            steps.Add(new SupplyStep(band, total));
        }
    }

    private double TotalUpTo(int key)
    {
        var found = Steps.AsSpan().BinarySearch(new KeyFinder(key));
        var last = found >= 0 ? found : ~found - 1;
        return last < 0 ? 0 : steps[last].Total;
    }

    private readonly struct KeyFinder(int key) : IComparable<SupplyStep>
    {
        public int CompareTo(SupplyStep other) => key.CompareTo(other.Band.Key);
    }
}
