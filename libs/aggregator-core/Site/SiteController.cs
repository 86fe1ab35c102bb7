using Apportion.Consensus;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating.Site;

/// <summary>
/// The meter loop. It follows the meter and the nodes, and turns what is asked of the site into the watts that are leased to the fleet.
/// Without a meter, a limit or self-consumption, those are the demand itself.
/// </summary>
internal sealed class SiteController
{
    /// <summary>
    /// A correction goes stale with the load, and a part that is cut off serves it a second time. So under a limit a lease is only a little
    /// longer than a standby aggregator needs to take over, which leaves the converters 5 s of the 15 s that an excursion may last.
    /// </summary>
    private static readonly TimeSpan LeaseUnderLimit = TimeSpan.FromSeconds(10);

    /// <summary>After a start, the demand that the nodes are serving stands for at most this long while the first reading is due.</summary>
    private static readonly TimeSpan FirstReadingTimeout = TimeSpan.FromSeconds(12);

    /// <summary>A fleet without a demand stays under a lease for this long after a limit last held it, so that it does not flap.</summary>
    private static readonly TimeSpan ReleaseDelay = TimeSpan.FromSeconds(60);

    /// <summary>A smaller correction is not worth a lease.</summary>
    private const double DeadbandWatts = 0.5;

    private readonly Fleet fleet;
    private readonly Dictionary<string, NodeSpec> nodes;
    private readonly (GridMeter Meter, LoadEstimator Estimator)? metering;
    private readonly WaitingReadings waiting = new();
    private readonly RoomFromResponse room = new();
    private readonly TimeSpan startedAt;
    private FleetSnapshot? snapshot;
    private bool knowsNodes;
    private NodeStatus? newestLeaseHolder;
    private bool hasOwnLease;
    private bool isProbing;
    private bool countsOnLoad;
    private TimeSpan releaseAt;
    private double? targetWatts;

    public SiteController(Fleet fleet, Journal journal, TimeSpan now)
    {
        this.fleet = fleet;
        nodes = fleet.Nodes.ToDictionary(node => node.Id);
        startedAt = now;
        if (fleet.Grid.Meter is { } meter)
        {
            metering = (new GridMeter(fleet, meter, journal, now), new LoadEstimator(fleet, meter.Delay));
        }
    }

    /// <summary>False in a standby, whose leases are not sent.</summary>
    public bool IsLeading { get; set; } = true;

    /// <summary>Null to leave the fleet to its fallbacks.</summary>
    public double? LeasedWatts { get; private set; }

    /// <summary>What the fleet is judged against. A probe of the meter must not hide a shortfall, or look like one.</summary>
    public double? NeededWatts => LeasedWatts + (Plan?.WithheldWatts ?? 0) + ResponseWatts;

    /// <summary>What the nodes are to add to <see cref="LeasedWatts"/> by themselves. Null for a plain demand.</summary>
    public FrequencyCurve? LeasedCurve { get; private set; }

    public FleetResponse Response { get; private set; } = FleetResponse.Unknown;

    /// <summary>What <see cref="LeasedCurve"/> asks at the fleet's frequency.</summary>
    public double ResponseWatts => LeasedCurve?.WattsAt(Response.FrequencyHz) ?? 0;

    /// <summary>The part of <see cref="ResponseWatts"/> that is within reach, but falls to nodes without a usable frequency.</summary>
    public double MissingResponseWatts => LeasedWatts is { } watts ? Response.MissingWatts(watts, ResponseWatts) : 0;

    /// <summary>False while any lease could only disturb the one that the nodes have.</summary>
    public bool MayLease { get; private set; } = true;

    /// <summary>Null while the aggregator only renews what the nodes serve.</summary>
    public SitePlan? Plan { get; private set; }

    public TimeSpan DueAt => Times.Earliest(metering?.Meter.DueAt ?? TimeSpan.MaxValue, waiting.DueAt);

    private double? WattsInForce => Response.WithResponse(IsLeading ? LeasedWatts : newestLeaseHolder?.DemandW);

    public TimeSpan LeaseTime(DemandTarget target) => IsLimited(target) ? Times.Earliest(fleet.Lease, LeaseUnderLimit) : fleet.Lease;

    /// <param name="serving">Null while no node is heard, or not all that may be.</param>
    public void Observe(DemandTarget target, FleetTopology topology, Partition? serving, bool knowsNodes, TimeSpan now)
    {
        var before = snapshot;
        this.knowsNodes = knowsNodes;
        newestLeaseHolder = topology.Online.Values.MaxBy(node => node.DemandNumber);
        Response = new(topology, serving);
        var isSite = NeedsFeedback(target) || IsLimited(target);
        snapshot = serving is not null && isSite ? new(nodes, topology, serving, WattsInForce, before?.Tiers) : null;
        if (metering is not var (meter, estimator))
        {
            return;
        }

        if (snapshot?.Counts != before?.Counts)
        {
            estimator.Restart();
            meter.RestartChecks();
        }

        if (snapshot is null)
        {
            estimator.Reset();
        }
        else
        {
            estimator.Observe(snapshot, WattsInForce, now);
        }
    }

    /// <param name="meterWatts">With the meter's own sign.</param>
    /// <param name="staleIn">See <see cref="GridMeter.Read"/>.</param>
    public void MeterRead(double meterWatts, TimeSpan? staleIn, TimeSpan now)
    {
        var lastWatts = metering?.Meter.GridWatts;
        if (metering?.Meter.Read(meterWatts, staleIn, now) is not { } gridWatts)
        {
            return;
        }

        var delay = ReadingDelay(hasChanged: gridWatts != lastWatts, now);
        if (delay == TimeSpan.Zero && waiting.IsEmpty)
        {
            Estimate(gridWatts, now);
        }
        else
        {
            waiting.Add(gridWatts, delay, now);
        }
    }

    public void MeterUnknown(string reason) => metering?.Meter.Unknown(reason);

    /// <summary>Brings <see cref="LeasedWatts"/> up to date.</summary>
    /// <returns>Whether the meter's fault has changed.</returns>
    public bool Advance(DemandTarget target, TimeSpan now)
    {
        foreach (var (gridWatts, arrivedAt) in waiting.TakeDue(now))
        {
            Estimate(gridWatts, arrivedAt);
        }

        var faultChanged = metering?.Meter.Advance(now) ?? false;
        if (metering is { Meter.Fault: not null, Estimator: var estimator })
        {
            estimator.Reset();
        }

        // A faulty meter can break the export limit only if the fleet gives more than that, counting on a load to take the rest.
        countsOnLoad = targetWatts + metering?.Estimator.LoadWatts > target.Limits.ExportWatts + metering?.Meter.ProbeWatts;
        var metered = Metered();
        room.Update(snapshot?.Tiers, ResponseWatts);
        var plan = new SitePlan(target, snapshot, metered, room);
        isProbing = metered.ProbeWatts > 0;
        LeasedCurve = Response.MayLeaseCurve ? plan.LeasedCurve : null;
        targetWatts = plan.TargetWatts + ResponseWatts;
        MayLease = true;
        if (ShouldContinueNodesLease(target, now))
        {
            Plan = null;
            MayLease = newestLeaseHolder is not null;
            LeasedWatts = newestLeaseHolder?.DemandW;
            LeasedCurve = newestLeaseHolder?.FrequencyCurve;
            return faultChanged;
        }

        if (plan.LimitHoldsFallback)
        {
            releaseAt = now + ReleaseDelay;
        }

        var staysInFallback = target.Watts is null && (now >= releaseAt || !IsLimited(target));
        var watts = staysInFallback ? null : plan.LeasedWatts;
        var isSmallCorrection = NeedsFeedback(target) && Math.Abs(watts - LeasedWatts ?? double.MaxValue) < DeadbandWatts;
        LeasedWatts = isSmallCorrection ? LeasedWatts : watts;
        hasOwnLease = true;
        Plan = plan;
        return faultChanged;
    }

    public FleetStatus AddTo(FleetStatus status) => status with
    {
        TargetW = Totals.Rounded(targetWatts),
        GridW = Totals.Rounded(metering?.Meter.GridWatts),
        OtherLoadW = Totals.Rounded(metering?.Estimator.LoadWatts),
        MeterFault = metering?.Meter.Fault,
    };

    private static bool IsLimited(DemandTarget target) => target.Limits is not { ExportWatts: null, ImportWatts: null };

    private bool NeedsFeedback(DemandTarget target) => metering is not null || target.IsSelfConsumption;

    /// <summary>A repeated value shows nothing of a unit, and to hold it back would only put off finding that the meter is stuck.</summary>
    private TimeSpan ReadingDelay(bool hasChanged, TimeSpan now)
    {
        if (hasChanged && metering?.Estimator.AreUnitsSwitching(now) == true)
        {
            return WaitingReadings.UnitDelay;
        }

        return LeasedCurve is null ? TimeSpan.Zero : WaitingReadings.ResponseDelay;
    }

    private void Estimate(double gridWatts, TimeSpan arrivedAt)
    {
        if (metering is not var (meter, estimator) || snapshot is null)
        {
            return;
        }

        var fleetPower = estimator.FleetPower(snapshot, WattsInForce, arrivedAt);
        var mayProbe = countsOnLoad && IsLeading && snapshot.Counts is { Unmeasured: 0, UnheardNodes: 0 };
        var isOfThePresent = meter.Check(gridWatts, fleetPower, snapshot.Reach.Width, mayProbe, arrivedAt);

        // An estimate that moved on a repeated value could cancel the probe.
        var awaitsProbe = isProbing && meter.ProbeWatts > 0;
        if (isOfThePresent && !awaitsProbe)
        {
            estimator.Update(fleetPower, gridWatts);
        }
    }

    private MeterView Metered()
    {
        if (metering is not var (meter, estimator))
        {
            return MeterView.None;
        }

        if (estimator.LoadWatts is not { } loadWatts)
        {
            return MeterView.Untrusted;
        }

        var probeWatts = countsOnLoad || meter.HasLongBeenStill ? meter.ProbeWatts : 0;

        // The ceiling is for the fleet's power, and a response that takes 1500 W off has that 1500 W below the lease already.
        var ceilingWatts = meter.CeilingWatts - Math.Min(0, Response.Watts);
        return MeterView.Trusted(loadWatts, estimator.OffsetWatts, probeWatts) with { CeilingWatts = ceilingWatts };
    }

    /// <summary>
    /// A correction is never stored, so an aggregator that has just started does not know it. The nodes do. It renews what they serve
    /// until it has heard them and the meter, and so a restart does not move power.
    /// </summary>
    private bool ShouldContinueNodesLease(DemandTarget target, TimeSpan now)
    {
        if (!NeedsFeedback(target))
        {
            return false;
        }

        var awaitsReading = metering is { Meter.Fault: null, Estimator.LoadWatts: null } && now < startedAt + FirstReadingTimeout;
        return !knowsNodes || (awaitsReading && !hasOwnLease && newestLeaseHolder?.DemandW is not null);
    }
}
