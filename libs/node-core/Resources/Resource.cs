using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes.Units;

namespace Apportion.Control.Nodes.Resources;

/// <summary>One resource: its limits of the moment, where its range lies among the bands, and what its converter is asked.</summary>
internal sealed class Resource(ResourceSpec spec, Sharing sharing, Plausibility plausibility)
{
    private readonly ConverterHealth health = new(spec);
    private readonly MeritOrder meritOrder = new(spec, sharing);

    /// <summary>The limits that the resource has if its converter follows its reference.</summary>
    private Bounds healthy;
    private FleetDispatch? lastDispatch;

    /// <summary>What the node asks in place of the fallback, to keep its own limits.</summary>
    private double? limitedFallbackWatts;

    public ResourceSpec Spec => spec;

    public ResourceInputs Inputs { get; } = new(spec, plausibility);

    /// <summary>Null for a resource that runs at any power within its limits.</summary>
    public Unit? Unit { get; } = spec.Unit is { } unit ? new(unit, spec) : null;

    /// <summary>The limits that the resource can keep to.</summary>
    public Bounds Bounds { get; private set; }

    public Offer Offer { get; private set; }

    /// <summary>What the fleet counts on the resource for.</summary>
    public double ReferenceWatts { get; private set; }

    /// <summary>The reference, unless the resource is being probed or does not follow.</summary>
    public Setpoint Setpoint { get; private set; } = new(spec.Name, 0);

    public bool IsDerated => health.IsDerated;

    /// <summary>What the resource would be given if its converter were healthy: its share of the demand, or else its fallback.</summary>
    public double HealthyShareWatts
    {
        get
        {
            if (lastDispatch is { } dispatch)
            {
                return healthy.Clamp(dispatch.ShareOf(meritOrder.OfferOf(healthy)));
            }

            return limitedFallbackWatts ?? HealthyFallbackWatts;
        }
    }

    /// <summary>What the resource gives without a demand, unless a limit of its node makes that something else.</summary>
    public double FallbackWatts => Bounds.Clamp(HealthyFallbackWatts);

    private double HealthyFallbackWatts => healthy.Clamp(spec.FixedFallbackWatts ?? healthy.MaxWatts);

    /// <summary>Whether this is PV for which only its own output tells what is available.</summary>
    private bool InfersAvailability => spec.Kind == ResourceKind.Pv && !Inputs.ExpectsWatts && health.LastReading?.AvailableWatts is null;

    /// <summary>Whether doing less than is asked is no fault, as for a heater whose thermostat has switched it off.</summary>
    private bool MayFallShort => InfersAvailability || spec.Kind == ResourceKind.FlexibleLoad;

    private DeratingThresholds Thresholds =>
        DeratingThresholds.Of(spec, lastDispatch, Tier, Offer[Tier], health.LastReading?.ResolutionWatts ?? 0);

    private int Tier => spec.SupplyTier;

    /// <returns>What is impossible in the reading, or null.</returns>
    public string? Report(ConverterReading reading, TimeSpan now)
    {
        // An inverter that is asleep reports no power at all. That is no measurement, but it shows that nothing is available.
        var isAsleep = reading.MeasuredWatts is null && InfersAvailability && spec.Converter.Traits.ReportsNoPowerAsleep;
        reading = plausibility.Screen(reading, out var problem);

        // An inverter that runs free may give more than its profile says, up to its limit, without counting as stuck.
        var askedWatts = Setpoint.Watts;
        if (Setpoint.FreeUpToWatts is { } limitWatts && reading.MeasuredWatts is { } measuredWatts)
        {
            askedWatts = Math.Max(askedWatts, Math.Min(measuredWatts, limitWatts));
        }

        // A unit that is starting or stopping is not counted on, so whatever it does is no miss.
        if (Unit?.TransitionWatts is not null)
        {
            askedWatts = reading.MeasuredWatts ?? 0;
        }

        Inputs.Report(reading);
        health.Observe(now, reading, isAsleep, askedWatts, HealthyShareWatts, healthy, InfersAvailability, Thresholds);
        return problem;
    }

    public void Advance(TimeSpan now, UnitOrders orders)
    {
        health.Expire(now);
        healthy = Inputs.HealthyBounds(now, health.LastReading);
        if (Unit is not null)
        {
            Unit.Advance(now, orders.For(spec.Name, isServing: lastDispatch is not null, now), healthy, health, ReferenceWatts);
            healthy = Unit.Bounds;
        }

        Bounds = spec.IsControlled ? health.Achievable(healthy) : healthy;
        meritOrder.Update(healthy, Inputs.LastKnownSocPercent(now, health.LastReading), Inputs.CostPerKwh(now));
        Offer = meritOrder.OfferOf(Bounds);
    }

    /// <inheritdoc cref="ConverterHealth.Offered"/>
    public void WidenOffer(double overcountedWatts)
    {
        if (IsDerated)
        {
            Offer = meritOrder.OfferOf(health.Offered(healthy, HealthyShareWatts, overcountedWatts, Thresholds));
        }
    }

    /// <param name="shareWatts">Its part of the node's reference, or null to fall back.</param>
    public void Dispatch(TimeSpan now, double? shareWatts, FleetDispatch? dispatch)
    {
        lastDispatch = dispatch;
        limitedFallbackWatts = dispatch is null && shareWatts is { } limitedWatts ? healthy.Clamp(limitedWatts) : null;
        ReferenceWatts = Bounds.Clamp(shareWatts ?? HealthyShareWatts) + (Unit?.HandoverWatts ?? 0);

        // An inverter finds what is available by itself. A limit from a profile that is stale, or from the night, would keep it off.
        var runsFree = shareWatts is null && spec.FixedFallbackWatts is null && spec.Converter.Traits.TracksMaximumPower;
        Setpoint = new(spec.Name, AskedWatts(now), Inputs.AvailableWatts(now), runsFree ? Inputs.AllowedWatts(now) : null);
    }

    public ResourceStatus Status(TimeSpan now) => new()
    {
        Name = spec.Name,
        Kind = spec.Kind,
        ReferenceW = ReferenceWatts,
        MeasuredW = spec.IsControlled ? health.ReadingAt(now)?.MeasuredWatts : -Inputs.DrawnWatts(now),
        MinW = Bounds.MinWatts,
        MaxW = Bounds.MaxWatts,
        SocPercent = Inputs.SocPercent(now, health.ReadingAt(now)),
        ReservePercent = spec.ReservePercent > 0 ? spec.ReservePercent : null,
        CostPerKwh = Inputs.CostPerKwh(now) == 0 ? null : Inputs.CostPerKwh(now),
        DcLinkV = health.ReadingAt(now)?.DcLinkVolts,
        Unit = Unit?.Status(now),
        Writes = health.LastReading?.Writes,
        DroppedDatagrams = health.LastReading?.DroppedDatagrams,
        Withdrawn = health.IsWithdrawn,
        Fault = health.Fault(healthy, MayFallShort) ?? Unit?.Fault
            ?? Inputs.Fault(now),
        Warning = health.ReadingAt(now)?.Warning ?? Unit?.Warning ?? Inputs.Warning(now, health.LastReading) ?? meritOrder.Warning,
    };

    private double AskedWatts(TimeSpan now)
    {
        if (Unit?.TransitionWatts is { } transitionWatts)
        {
            return transitionWatts;
        }

        // Without a demand there is no total to keep, so a resource is asked for its fallback whatever it has shown.
        if (lastDispatch is not { } dispatch)
        {
            return HealthyShareWatts;
        }

        // A stuck converter is never asked for what it does, or a meter that reads high would drive it ever higher.
        if (health.IsStuck)
        {
            return HealthyShareWatts;
        }

        // Nothing is counted on a withdrawn converter, which may well still be listening.
        if (health.IsWithdrawn)
        {
            return 0;
        }

        if (IsDerated)
        {
            var probeWatts = health.ProbeWatts(now, ReferenceWatts, HealthyShareWatts, healthy, dispatch.Level, Thresholds);
            return healthy.Clamp(ReferenceWatts + probeWatts);
        }

        return ReferenceWatts;
    }
}
