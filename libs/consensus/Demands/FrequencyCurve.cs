using System.Collections.Immutable;
using System.Diagnostics.CodeAnalysis;
using static System.FormattableString;

namespace Apportion.Consensus.Demands;

public readonly record struct FrequencyPoint(double Hz, double Watts);

/// <summary>The watts to add to a demand at each frequency of the grid: straight lines between points, flat beyond the ends.</summary>
/// <remarks>
/// Take a demand of 1000 W with the points (49.5 Hz, 3000 W) and (50 Hz, 0 W). At 49.75 Hz every node works out for itself that the
/// fleet is to give 2500 W. Its decision holds for any demand, so it knows its part of that without a message.
/// </remarks>
public sealed record FrequencyCurve
{
    public const int MaxPoints = 32;
    public const double MinHz = 40;
    public const double MaxHz = 70;
    public const double MaxMagnitudeWatts = 1e12;

    /// <summary>How far beyond its ends a curve applies. Generators trip long before a grid gets there.</summary>
    public const double MarginHz = 5;

    private FrequencyCurve(ImmutableArray<FrequencyPoint> points) => Points = points;

    /// <summary>At least two. From each to the next the frequency rises, and the watts do not.</summary>
    public ImmutableArray<FrequencyPoint> Points { get; }

    public double MaxWatts => Points[0].Watts;

    public double MinWatts => Points[^1].Watts;

    /// <param name="reason">What is wrong with the points, and the remedy.</param>
    public static bool TryCreate(
        IEnumerable<FrequencyPoint> points, [NotNullWhen(true)] out FrequencyCurve? curve, [NotNullWhen(false)] out string? reason)
    {
        ImmutableArray<FrequencyPoint> all = [.. points];
        reason = FindProblem(all);
        curve = reason is null ? new(all) : null;
        return curve is not null;
    }

    /// <summary>False for a frequency that must be a wrong reading, or of another grid: 60 Hz, for a curve around 50 Hz.</summary>
    public bool AppliesAt(double hz) => hz >= Points[0].Hz - MarginHz && hz <= Points[^1].Hz + MarginHz;

    /// <returns>Null if the frequency is unknown, or the curve does not apply at it.</returns>
    public double? WattsAt(double? frequencyHz)
    {
        if (frequencyHz is not { } hz || !AppliesAt(hz))
        {
            return null;
        }

        if (hz <= Points[0].Hz)
        {
            return MaxWatts;
        }

        for (var i = 1; i < Points.Length; i++)
        {
            var left = Points[i - 1];
            var right = Points[i];
            if (hz < right.Hz)
            {
                return left.Watts + ((right.Watts - left.Watts) * (hz - left.Hz) / (right.Hz - left.Hz));
            }
        }

        return MinWatts;
    }

    /// <summary>The same curve, cut off at two powers. It has no more points than this one.</summary>
    public FrequencyCurve Within(double minWatts, double maxWatts)
    {
        var highestWatts = Math.Clamp(MaxWatts, minWatts, maxWatts);
        var lowestWatts = Math.Clamp(MinWatts, minWatts, maxWatts);
        if (highestWatts == lowestWatts)
        {
            return new([Points[0] with { Watts = highestWatts }, Points[^1] with { Watts = lowestWatts }]);
        }

        var above = Points.Count(point => point.Watts > maxWatts);
        var below = Points.Count(point => point.Watts < minWatts);
        var kept = Points[above..^below].ToList();

        // On a very steep line, rounding could put a new end at the frequency of its neighbour.
        if (above > 0)
        {
            var hz = HzBetween(Points[above - 1], Points[above], maxWatts);
            kept.Insert(0, new(Math.Min(hz, Math.BitDecrement(Points[above].Hz)), maxWatts));
        }

        if (below > 0)
        {
            var hz = HzBetween(Points[^(below + 1)], Points[^below], minWatts);
            kept.Add(new(Math.Max(hz, Math.BitIncrement(kept[^1].Hz)), minWatts));
        }

        return new([.. kept]);
    }

    public bool Equals(FrequencyCurve? other) => other is not null && Points.AsSpan().SequenceEqual(other.Points.AsSpan());

    public override int GetHashCode() => Points.Aggregate(0, HashCode.Combine);

    /// <summary>The curve as users write it.</summary>
    public override string ToString() => $"[{string.Join(", ", Points.Select(point => Invariant($"[{point.Hz}, {point.Watts}]")))}]";

    private static double HzBetween(FrequencyPoint left, FrequencyPoint right, double watts) =>
        left.Hz + ((right.Hz - left.Hz) * ((left.Watts - watts) / (left.Watts - right.Watts)));

    private static string? FindProblem(ImmutableArray<FrequencyPoint> points)
    {
        if (points.Length is < 2 or > MaxPoints)
        {
            return Invariant($"a curve has 2 to {MaxPoints} points, and this one has {points.Length}.");
        }

        for (var i = 0; i < points.Length; i++)
        {
            var (hz, watts) = points[i];
            if (hz is not (>= MinHz and <= MaxHz))
            {
                return Invariant($"{hz} Hz is no frequency of a grid. Write each point as [hertz, watts], from {MinHz} to {MaxHz} Hz.");
            }

            if (watts is not (>= -MaxMagnitudeWatts and <= MaxMagnitudeWatts))
            {
                return Invariant($"{watts} W is beyond the limit of {MaxMagnitudeWatts:0e0} W. Check its unit.");
            }

            if (i > 0 && hz <= points[i - 1].Hz)
            {
                return Invariant($"{hz} Hz follows {points[i - 1].Hz} Hz. Give each point a higher frequency than the one before.");
            }

            if (i > 0 && watts > points[i - 1].Watts)
            {
                return Invariant($"it rises from {points[i - 1].Watts} W to {watts} W at {hz} Hz, which would drive the frequency away. ")
                    + "Watts are positive towards the grid, so a low frequency takes the highest.";
            }
        }

        return null;
    }
}
