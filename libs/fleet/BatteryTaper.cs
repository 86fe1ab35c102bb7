namespace Apportion.Contracts.Fleets;

/// <summary>A battery's range shrinks from all to nothing between these distances from empty, or from full.</summary>
public static class BatteryTaper
{
    public const double StartPercent = 10;
    public const double EndPercent = 2;
}
