namespace Apportion.Control.Nodes.Resources;

/// <summary>The least and the most that a resource gives.</summary>
internal readonly record struct Bounds(double MinWatts, double MaxWatts)
{
    public double Clamp(double watts) => Math.Clamp(watts, MinWatts, MaxWatts);
}
