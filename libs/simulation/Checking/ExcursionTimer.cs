using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Checking;

/// <summary>Times how long the power at a connection stays past a limit without a break.</summary>
public sealed class ExcursionTimer(GridSpec limits)
{
    /// <summary>A site that is held at its limit wavers about it with the meter's noise, and that is no excursion.</summary>
    private const double MinToleranceWatts = 25;
    private const double ToleranceShare = 0.01;

    private TimeSpan withinAt;

    public TimeSpan Longest { get; private set; }

    public void Sample(double gridWatts, TimeSpan now)
    {
        var isPast = IsPast(gridWatts, limits.ExportLimitWatts) || IsPast(-gridWatts, limits.ImportLimitWatts);
        if (!isPast)
        {
            withinAt = now;
        }
        else if (now - withinAt > Longest)
        {
            Longest = now - withinAt;
        }
    }

    private static bool IsPast(double watts, double? limitWatts) =>
        limitWatts is { } limit && watts > limit + Math.Max(MinToleranceWatts, ToleranceShare * limit);
}
