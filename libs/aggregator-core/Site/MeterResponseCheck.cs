namespace Apportion.Control.Aggregating.Site;

/// <summary>Notices a meter whose value changes, but not with the fleet's power.</summary>
/// <remarks>
/// Say that the clamp is on the house's cable, where it shows an import of 500 W whatever the fleet gives. The loop adds 500 W again and
/// again, until the fleet exports all that it has. Kilowatts that are read as watts do the same. From the readings alone this cannot be
/// told from a load that keeps rising. So when the fleet has risen past the export limit on the word of a meter that has not been seen to
/// follow it, the fleet is held lower for some seconds. A meter that works shows that, and one that twice does not is at fault.
/// </remarks>
internal sealed class MeterResponseCheck
{
    private const double MinStepWatts = 200;
    private const double MinStepShare = 0.05;
    private const int MissesForFault = 2;

    /// <summary>The meter has shown a step down if it has fallen by between these shares of it.</summary>
    private const double MinShownShare = 0.5;
    private const double MaxShownShare = 2;

    /// <summary>The meter has missed a step down if it stands still when the fleet has certainly made this share of it.</summary>
    private const double MadeShare = 0.75;

    /// <summary>A meter that works is seen to follow most rises within this time, and is then not probed.</summary>
    private static readonly TimeSpan ProbeDelay = TimeSpan.FromSeconds(6);

    /// <summary>A fleet that has not stepped down within this time cannot.</summary>
    private static readonly TimeSpan ProbeTimeout = TimeSpan.FromSeconds(25);

    private static readonly TimeSpan ProbeInterval = TimeSpan.FromMinutes(10);

    /// <summary>The least that the fleet has given since the meter last followed it.</summary>
    private double lowestWatts = double.MaxValue;
    private TimeSpan probeAt = TimeSpan.MaxValue;
    private TimeSpan noProbeBefore;
    private Probe? probe;
    private int misses;

    public bool IsUnresponsive => misses >= MissesForFault;

    /// <summary>The most that the fleet should give while the meter is probed.</summary>
    public double? CeilingWatts => probe?.FleetWatts - probe?.StepWatts;

    /// <param name="mayProbe">Whether the export limit depends on the meter, and the fleet's power is known for certain.</param>
    public void Read(double gridWatts, WattRange fleetPower, double fleetRangeWatts, bool mayProbe, TimeSpan now)
    {
        lowestWatts = Math.Min(lowestWatts, fleetPower.Max);
        if (probe is not null)
        {
            Judge(probe, gridWatts, fleetPower, now);
            return;
        }

        var stepWatts = Math.Max(MinStepWatts, MinStepShare * fleetRangeWatts);
        var hasRisen = fleetPower.Min - lowestWatts >= stepWatts;
        if (IsUnresponsive || !mayProbe || !hasRisen || now < noProbeBefore)
        {
            probeAt = TimeSpan.MaxValue;
        }
        else if (probeAt == TimeSpan.MaxValue)
        {
            probeAt = now + ProbeDelay;
        }
        else if (now >= probeAt && fleetPower.Width <= stepWatts)
        {
            // The step starts from the least of the range, so it would be a deep one for a fleet that is still moving fast.
            probe = new(gridWatts, fleetPower.Min, stepWatts, now);
        }
    }

    /// <summary>Says that the meter has followed a move of the fleet.</summary>
    public void Followed(TimeSpan now)
    {
        // A load can do that by chance, so a meter that was at fault is probed again as soon as the fleet rises.
        noProbeBefore = IsUnresponsive ? now : now + ProbeInterval;
        lowestWatts = double.MaxValue;
        probe = null;
        misses = 0;
    }

    /// <inheritdoc cref="StuckMeterCheck.Restart"/>
    public void Restart() => probe = null;

    private void Judge(Probe before, double gridWatts, WattRange fleetPower, TimeSpan now)
    {
        var shownShare = (before.GridWatts - gridWatts) / before.StepWatts;
        if (shownShare is >= MinShownShare and <= MaxShownShare)
        {
            Followed(now);
        }
        else if (Math.Abs(shownShare) >= MinShownShare)
        {
            // A load has switched, so this probe says nothing.
            probeAt = now + ProbeDelay;
            probe = null;
        }
        else if (before.FleetWatts - fleetPower.Max >= MadeShare * before.StepWatts)
        {
            misses++;
            probe = null;
        }
        else if (now - before.At >= ProbeTimeout)
        {
            noProbeBefore = now + ProbeInterval;
            probe = null;
        }
    }

    /// <summary>The meter and the fleet just before a step down.</summary>
    private sealed record Probe(double GridWatts, double FleetWatts, double StepWatts, TimeSpan At);
}
