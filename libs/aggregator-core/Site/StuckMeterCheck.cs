namespace Apportion.Control.Aggregating.Site;

/// <summary>Notices a meter that repeats one value while the fleet's power moves.</summary>
/// <remarks>
/// A meter that sticks at 0 W while the fleet gives a steady 5000 W looks perfect, and would hide the end of the load that takes those
/// 5000 W. So when a value has not changed for some seconds, <see cref="ProbeWatts"/> asks the fleet to give 20 W less. A meter that
/// works shows that at once, and most real ones change by themselves so often that it never comes to this.
/// </remarks>
internal sealed class StuckMeterCheck
{
    private const double MinMoveWatts = 15;
    private const double MinMoveShare = 0.0005;
    private const double ProbeInMoves = 4.0 / 3;
    private const double MaxWaverInMoves = 4;

    /// <summary>Below this, the fleet has not moved, and a repeated value is as good as a new one.</summary>
    private const double StillWatts = 1;

    /// <summary>The resolution of a meter that gives kilowatts with one decimal. It would not show a probe.</summary>
    private const double CoarseStepWatts = 100;

    private const double CoarseMoveWatts = 2 * CoarseStepWatts;
    private const double DeadBandGrowth = 4;

    private static readonly TimeSpan LongStillness = TimeSpan.FromMinutes(1);

    /// <summary>A meter that is polled each second may renew its value only every 10 s.</summary>
    private readonly Cadence changes = new(longestWait: TimeSpan.FromSeconds(11));
    private double? lastWatts;
    private bool isCoarse = true;
    private bool hasChanged;

    /// <summary>The least move that the meter shows when it reads 0 W. Some read 0 W for anything below a few tens of watts.</summary>
    private double deadBandWatts = MinMoveWatts;

    /// <summary>The power that the fleet must have had all the time since the value changed, if the meter is right.</summary>
    private WattRange? steadyPower;

    public bool IsStuck { get; private set; }

    /// <summary>Whether one value has been repeated for so long that a probe is worth making even though no limit is at risk.</summary>
    public bool HasLongBeenStill { get; private set; }

    /// <summary>How much less the fleet should give, to see whether the meter follows.</summary>
    public double ProbeWatts { get; private set; }

    /// <returns>Whether the reading can be of the present. One that is repeated after the fleet was moved is not.</returns>
    public bool Read(double gridWatts, WattRange fleetPower, double fleetRangeWatts, TimeSpan now)
    {
        if (gridWatts != lastWatts)
        {
            if (IsStuck && lastWatts == 0)
            {
                deadBandWatts = Math.Min(DeadBandGrowth * deadBandWatts, CoarseMoveWatts);
            }

            changes.Happened(now);
            hasChanged = lastWatts is not null;
            lastWatts = gridWatts;
            isCoarse &= Math.Abs(Math.IEEERemainder(gridWatts, CoarseStepWatts)) < 1e-9;
            steadyPower = fleetPower;
            IsStuck = false;
            HasLongBeenStill = false;
            ProbeWatts = 0;
            return true;
        }

        var steady = steadyPower ?? fleetPower;
        var movedWatts = steady.GapTo(fleetPower);
        var smallWatts = Math.Max(gridWatts == 0 ? deadBandWatts : MinMoveWatts, MinMoveShare * fleetRangeWatts);
        var visibleWatts = isCoarse ? Math.Max(CoarseMoveWatts, smallWatts) : smallWatts;
        var unchangedFor = now - changes.LastAt;
        HasLongBeenStill = unchangedFor >= LongStillness;
        steadyPower = steady.NarrowedTo(fleetPower);
        IsStuck |= movedWatts >= visibleWatts && unchangedFor >= changes.Wait;

        // A probe must take the fleet clear of the range in which the meter's noise has had it waver.
        var waverWatts = Math.Max(0, fleetPower.Max - steady.Min);
        var isNearlyAtRest = waverWatts <= MaxWaverInMoves * visibleWatts;

        // A coarse meter needs a large probe, so it gets few. One that has read 0 W ever since the start may be coarse, exact or dead.
        var isProbeDue = isCoarse && hasChanged ? HasLongBeenStill : unchangedFor >= changes.Wait / 2;
        if (ProbeWatts == 0 && isProbeDue && isNearlyAtRest)
        {
            ProbeWatts = (ProbeInMoves * smallWatts) + waverWatts;
        }
        else if (ProbeWatts > 0 && ProbeWatts < visibleWatts && movedWatts >= smallWatts)
        {
            ProbeWatts += visibleWatts;
        }

        return movedWatts < StillWatts;
    }

    /// <summary>Forgets the fleet's earlier power, when that is not comparable with what follows.</summary>
    public void Restart() => steadyPower = null;
}
