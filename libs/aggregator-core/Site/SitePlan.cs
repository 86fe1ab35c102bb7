using Apportion.Consensus.Demands;
using Apportion.Control.Aggregating.Commitment;

namespace Apportion.Control.Aggregating.Site;

/// <summary>The watts to lease to the fleet at one moment, so that the site does as it is asked and keeps its limits.</summary>
/// <remarks>
/// A farm with an export limit of 3680 W is in self-consumption, and its meter shows that the house draws 500 W. To hold 0 W the fleet
/// would give 500 W. But it has 12,000 W of sun and its batteries take only 5000 W, so it cannot give less than 7000 W without
/// curtailing. The limit allows 3680 + 500 W, so the lease is for 4180 W, and the other 2820 W are curtailed.
/// </remarks>
internal sealed class SitePlan
{
    /// <summary>Fallbacks that add up to the limit itself do not pass it.</summary>
    private const double RoundingWatts = 1;

    /// <summary>Self-consumption leaves this share of tier 3 unused, or a battery that tapers would hand a few watts to tier 4.</summary>
    private const double Tier4MarginShare = 0.01;

    private readonly DemandTarget target;
    private readonly FleetSnapshot? fleet;
    private readonly MeterView meter;
    private readonly RoomFromResponse room;

    /// <param name="fleet">Null while no node is heard.</param>
    public SitePlan(DemandTarget target, FleetSnapshot? fleet, MeterView meter, RoomFromResponse room)
    {
        this.target = target;
        this.fleet = fleet;
        this.meter = meter;
        this.room = room;
        if (WantedWatts() is not { } wantedWatts)
        {
            return;
        }

        var watts = WithinLimits(wantedWatts);
        LimitHoldsFallback = target.Watts is null && Math.Abs(watts - wantedWatts) > RoundingWatts;
        LeasedWatts = LessProbes(watts);
        LeasedCurve = target.FrequencyCurve is { } curve ? WithinLimits(curve, LeasedWatts.Value) : null;
        WithheldWatts = watts - LeasedWatts.Value;
        if (target.IsSelfConsumption || LimitHoldsFallback)
        {
            TargetWatts = watts - WattsForZero;
        }
        else if (target.Watts is { } demandWatts)
        {
            TargetWatts = Math.Clamp(demandWatts, -ImportLimitWatts, ExportLimitWatts);
        }
    }

    /// <summary>Without a demand, the fallbacks held within the limits. Null if too little is known of the fleet.</summary>
    public double? LeasedWatts { get; }

    /// <summary>How much lower <see cref="LeasedWatts"/> is because the meter is being probed.</summary>
    public double WithheldWatts { get; }

    /// <summary>The demand's frequency curve, cut off where the response would take the site past a limit.</summary>
    public FrequencyCurve? LeasedCurve { get; }

    /// <summary>What the meter should read. For self-consumption that is 0 W, or else the surplus or the lack.</summary>
    public double? TargetWatts { get; }

    /// <summary>Whether there is no demand, and the fallbacks would pass a limit.</summary>
    public bool LimitHoldsFallback { get; }

    /// <summary>The lease at which nothing flows to or from the grid.</summary>
    public double WattsForZero => meter.LoadWatts + meter.OffsetWatts - (fleet?.CutOffWatts ?? 0);

    /// <summary>As <see cref="LeasedWatts"/>, but for a fleet whose stopped units may yet be started.</summary>
    public FleetAim Aim
    {
        get
        {
            var wantedWatts = target.IsSelfConsumption ? WattsForZero : WantedWatts();
            double? watts = target.Watts is not null && wantedWatts is { } wanted ? WithinLimits(wanted) : null;
            return new(watts, target.IsSelfConsumption, WithinLimits(double.NegativeInfinity), WithinLimits(double.PositiveInfinity));
        }
    }

    /// <summary>What the fleet would be asked for under another demand.</summary>
    public double WattsFor(double demandWatts) => WithinLimits(demandWatts + WattsForZero);

    private double ExportLimitWatts => target.Limits.ExportWatts ?? double.PositiveInfinity;

    private double ImportLimitWatts => target.Limits.ImportWatts ?? double.PositiveInfinity;

    /// <summary>With a failed meter nobody knows what else the connection carries, so the batteries take only what PV gives.</summary>
    private double WithoutGridChargingWatts => Math.Min(0, fleet?.Tiers?.Tier2Watts ?? 0);

    private double? WantedWatts()
    {
        if (target.Watts is not { } demandWatts)
        {
            return fleet?.FallbackWatts;
        }

        if (target.IsSelfConsumption)
        {
            return SelfConsumptionWatts();
        }

        if (!meter.Exists)
        {
            return demandWatts;
        }

        if (meter.IsTrusted)
        {
            return demandWatts + WattsForZero;
        }

        return Math.Max(demandWatts + WattsForZero, WithoutGridChargingWatts);
    }

    private double? SelfConsumptionWatts()
    {
        if (fleet is not { Tiers: { } tiers, UncurtailedWatts: { } uncurtailedWatts })
        {
            return null;
        }

        var hasTier4 = tiers.Tier4Watts - tiers.Tier3Watts > RoundingWatts;
        var marginWatts = hasTier4 ? Tier4MarginShare * (tiers.Tier3Watts - tiers.Tier2Watts) : 0;
        var leastWatts = uncurtailedWatts + room.ChargingWatts;
        var mostWatts = tiers.Tier3Watts - marginWatts - room.DischargingWatts;
        return new WattRange(leastWatts, mostWatts).Clamp(WattsForZero);
    }

    private double LessProbes(double watts)
    {
        if (fleet is null)
        {
            return watts;
        }

        if (meter.CeilingWatts is { } ceilingWatts)
        {
            watts = WithinLimits(Math.Min(watts, ceilingWatts - fleet.CutOffWatts));
        }

        return meter.ProbeWatts > 0 ? Math.Min(watts, fleet.Reach.Max) - meter.ProbeWatts : watts;
    }

    /// <summary>The room is in whole watts, so that rounding does not make each lease's curve a new one.</summary>
    private FrequencyCurve WithinLimits(FrequencyCurve curve, double leasedWatts)
    {
        var leastWatts = WithinLimits(meter is { Exists: true, IsTrusted: false } ? WithoutGridChargingWatts : double.NegativeInfinity);
        var mostWatts = LessProbes(WithinLimits(double.PositiveInfinity));
        return curve.Within(Math.Min(0, Math.Round(leastWatts - leasedWatts)), Math.Max(0, Math.Round(mostWatts - leasedWatts)));
    }

    private double WithinLimits(double watts)
    {
        // A meter sees what absent nodes give. Without one, each is taken to give all of its fallback.
        var absentWatts = meter.IsTrusted ? 0 : fleet?.AbsentWatts ?? 0;
        var mostWatts = WattsForZero + Math.Max(0, ExportLimitWatts - absentWatts);
        var leastWatts = WattsForZero - ImportLimitWatts;
        return new WattRange(leastWatts, mostWatts).Clamp(watts);
    }
}
