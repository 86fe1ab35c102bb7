namespace Apportion.Control.Aggregating.Site;

/// <summary>The watts from <paramref name="Min"/> to <paramref name="Max"/>, within which a power is known to lie.</summary>
internal readonly record struct WattRange(double Min, double Max)
{
    public double Width => Max - Min;

    public static WattRange operator -(WattRange range, double watts) => new(range.Min - watts, range.Max - watts);

    /// <summary>Every difference of a power in the first range and one in the second.</summary>
    public static WattRange operator -(WattRange first, WattRange second) => new(first.Min - second.Max, first.Max - second.Min);

    public double Clamp(double watts) => Math.Min(Math.Max(watts, Min), Max);

    public bool Contains(double watts) => watts >= Min && watts <= Max;

    public bool Contains(WattRange other) => other.Min >= Min && other.Max <= Max;

    public WattRange Including(double watts) => new(Math.Min(Min, watts), Math.Max(Max, watts));

    public WattRange WidenedBy(double watts) => new(Min - watts, Max + watts);

    /// <summary>The part of this range that is nearest to the other: their overlap, if they have one.</summary>
    public WattRange NarrowedTo(WattRange other) => new(Clamp(other.Min), Clamp(other.Max));

    /// <summary>0 if the ranges overlap.</summary>
    public double GapTo(WattRange other) => Math.Max(0, Math.Max(Min - other.Max, other.Min - Max));
}
