using Apportion.Contracts.Fleets;

namespace Apportion.Control.Aggregating.Site;

/// <summary>Estimates what the site draws that no node reports, and by how much the converters miss what they are asked.</summary>
/// <remarks>
/// The load is the fleet's power less the meter's, but those two are of different moments. Say that a 3000 W kettle has made the fleet
/// rise from 0 to 3000 W in the last few seconds, and the meter still shows an import of 3000 W. The latest values would give a load of
/// 6000 W, and the fleet would swing for ever. But the reading is of some moment at which the fleet gave from 0 to 3000 W, so all that is
/// known is that the load is from 3000 to 6000 W. The estimate moves only as far as it must to lie in that range, and here it stays. This
/// has no gain to tune, and no sum that could wind up while the target is out of reach.
/// </remarks>
internal sealed class LoadEstimator
{
    /// <summary>What a converter may need to settle once it has started to follow.</summary>
    private static readonly TimeSpan SettlingTime = TimeSpan.FromSeconds(3);

    /// <summary>A larger miss, as a share of the fleet's range, is a ramp, or else a fault for which the node derates.</summary>
    private const double MaxOffsetShare = 0.025;

    /// <summary>The offset moves slowly, so that the last of a ramp is not taken for one.</summary>
    private static readonly TimeSpan OffsetTimeConstant = TimeSpan.FromSeconds(5);

    /// <summary>
    /// While converters settle, the top of the range is a few tens of watts above the truth. At an export limit that would keep the site
    /// just past it for one more round of the loop. So there an estimate that has to fall goes this far into the range.
    /// </summary>
    private const double MarginUnderLimitWatts = 40;

    /// <summary>A narrower range comes from the meter's noise, which the margin would turn into a swing of its own size.</summary>
    private const double MinSettlingWidthWatts = 100;

    private readonly double? exportLimitWatts;
    private readonly double importLimitWatts;
    private readonly TimeSpan meterDelay;
    private readonly TimeSpan responseTime;
    private readonly PowerHistory given;
    private readonly PowerHistory unmeasured;
    private readonly PowerHistory asked;
    private readonly PowerHistory served;
    private TimeSpan observedAt;
    private TimeSpan? restartedAt;
    private TimeSpan unitsSettleAt;

    public LoadEstimator(Fleet fleet, TimeSpan meterDelay)
    {
        var converters = fleet.Nodes.SelectMany(node => node.Resources).Select(resource => resource.Converter);
        this.meterDelay = meterDelay;
        exportLimitWatts = fleet.Grid.ExportLimitWatts;
        importLimitWatts = fleet.Grid.ImportLimitWatts ?? double.PositiveInfinity;
        responseTime = converters.Select(converter => converter.Delay + converter.MinInterval).DefaultIfEmpty().Max() + SettlingTime;
        given = new(meterDelay + WaitingReadings.UnitDelay);
        unmeasured = new(meterDelay + responseTime + WaitingReadings.UnitDelay);
        asked = new(OffsetWindow);
        served = new(SettlingTime);
    }

    /// <summary>Null until the first reading.</summary>
    public double? LoadWatts { get; private set; }

    /// <summary>How much less the converters give than they are asked, once they have settled.</summary>
    public double OffsetWatts { get; private set; }

    private TimeSpan OffsetWindow => 2 * responseTime;

    /// <summary>Whether a unit is starting or stopping, or the converters may still be making up for one that did.</summary>
    public bool AreUnitsSwitching(TimeSpan now) => now < unitsSettleAt;

    /// <param name="leasedWatts">Null while the fleet is left to its fallbacks.</param>
    public void Observe(FleetSnapshot fleet, double? leasedWatts, TimeSpan now)
    {
        given.Add(fleet.TotalWatts, now);
        unmeasured.Add(fleet.UnmeasuredWatts, now);
        asked.Add(fleet.AskedWatts(leasedWatts), now);
        served.Add(fleet.ServingWatts, now);
        restartedAt ??= now;
        if (fleet.HasSwitchingUnit)
        {
            unitsSettleAt = now + responseTime;
        }

        // The same rule as for the load: the converters answer what they were asked at some moment in the window.
        // A miss must also last. A node that wakes from a hang can put the total 900 W out for a moment, and that is no offset.
        var possibleOffsets = asked.Since(now - OffsetWindow) - served.Since(now - SettlingTime);
        var offsetWatts = possibleOffsets.Clamp(OffsetWatts);
        if (now >= restartedAt + OffsetWindow && Math.Abs(offsetWatts) <= MaxOffsetShare * fleet.Reach.Width)
        {
            OffsetWatts += (offsetWatts - OffsetWatts) * Math.Min(1, (now - observedAt) / OffsetTimeConstant);
        }

        observedAt = now;
    }

    /// <summary>Says that the next snapshot counts other resources than the last.</summary>
    public void Restart()
    {
        unmeasured.Clear();
        restartedAt = null;
    }

    /// <summary>What the fleet can have given at the moment of a reading that arrives now.</summary>
    public WattRange FleetPower(FleetSnapshot fleet, double? leasedWatts, TimeSpan now)
    {
        // A converter that reports no power is counted at its reference, and may still be at an earlier one.
        var earlier = unmeasured.Since(now - meterDelay - responseTime) - fleet.UnmeasuredWatts;

        // The meter may be quicker than the nodes' reports, and show the fleet already at what it was last asked.
        var headingForWatts = fleet.AskedWatts(leasedWatts) - OffsetWatts + fleet.CutOffWatts;
        return given.Since(now - meterDelay)
            .Including(fleet.TotalWatts + earlier.Min)
            .Including(fleet.TotalWatts + earlier.Max)
            .Including(headingForWatts);
    }

    public void Update(WattRange fleetPower, double gridWatts)
    {
        var possibleLoads = fleetPower - gridWatts;
        var loadWatts = LoadWatts ?? 0;
        if (LoadWatts > possibleLoads.Max && exportLimitWatts is not null)
        {
            loadWatts = possibleLoads.Max - MarginWatts(fallWatts: loadWatts - possibleLoads.Max, possibleLoads.Width, gridWatts);
        }

        LoadWatts = possibleLoads.Clamp(loadWatts);
    }

    /// <summary>Drops the estimate, which a meter that cannot be trusted has left at any value.</summary>
    public void Reset() => LoadWatts = null;

    /// <summary>How far into the range an estimate goes that has to fall.</summary>
    /// <remarks>
    /// Each correction moves the fleet, and so widens the range for as long as the meter may be late. A site that is 500 W past its limit
    /// could thus creep back by 200, 130 and 90 W, with seconds between the steps. So past the limit the estimate falls twice as far as
    /// it must.
    /// </remarks>
    private double MarginWatts(double fallWatts, double rangeWatts, double gridWatts)
    {
        var keepsImportLimit = gridWatts - MarginUnderLimitWatts >= -importLimitWatts;
        var whileSettlingWatts = rangeWatts > MinSettlingWidthWatts && keepsImportLimit ? MarginUnderLimitWatts : 0;
        var pastLimitWatts = gridWatts > exportLimitWatts ? fallWatts : 0;
        return Math.Max(whileSettlingWatts, pastLimitWatts);
    }
}
