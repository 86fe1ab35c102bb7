namespace Apportion.Contracts.Fleets;

/// <summary>A battery's range shrinks from all to nothing between these distances from empty, or from full.</summary>
public static class BatteryTaper
{
    public const double StartPercent = 10;
    public const double EndPercent = 2;

    /// <summary>How far a reserve moves the lower taper up. With a reserve of 20 %, it runs from 28 % to 20 %.</summary>
    public static double ShiftPercent(double reservePercent) => Math.Max(0, reservePercent - EndPercent);
}
