using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes.Resources;

/// <summary>One resource: its limits of the moment, where its range lies among the tiers, and what its converter is asked.</summary>
internal sealed class Resource(ResourceSpec spec)
{
    private const int PvTier = 1;
    private const int ChargingTier = 2;
    private const int SupplyTier = 3;

    private readonly Hardware hardware = new(spec);
    private Bounds healthy;
    private Call? lastCall;

    public ResourceSpec Spec => spec;

    public Feed Feed { get; } = new(spec);

    /// <summary>The limits that it can keep to.</summary>
    public Bounds Bounds { get; private set; }

    public Offer Offer { get; private set; }

    /// <summary>What the fleet counts on it for.</summary>
    public double ReferenceWatts { get; private set; }

    /// <summary>The reference, unless the resource is being probed or does not follow.</summary>
    public Setpoint Setpoint { get; private set; } = new(spec.Name, 0);

    public bool IsDerated => hardware.IsDerated;

    /// <summary>Its share, were it healthy.</summary>
    public double DueWatts => healthy.Clamp(lastCall?.ShareOf(Tiered(healthy)) ?? spec.FixedFallbackWatts ?? healthy.MaxWatts);

    private bool SeeksSun => spec.Kind == ResourceKind.Pv && !Feed.ExpectsWatts && hardware.Reading?.AvailableWatts is null;

    private Margins Margins => Margins.Of(spec, lastCall, Tier, Offer[Tier]);

    private int Tier => spec.Priority ?? (spec.Kind == ResourceKind.Pv ? PvTier : SupplyTier);

    public void Report(ConverterReading reading, TimeSpan now)
    {
        // One that runs free does no wrong by giving more than its feed says.
        var askedWatts = Setpoint.FreeUpToWatts is { } limit && reading.MeasuredWatts is { } watts
            ? Math.Max(Setpoint.Watts, Math.Min(watts, limit))
            : Setpoint.Watts;
        Feed.Report(reading);
        hardware.Observe(now, reading, askedWatts, DueWatts, healthy, SeeksSun, Margins);
    }

    public void Advance(TimeSpan now)
    {
        hardware.Expire(now);
        healthy = Feed.BoundsAt(now, hardware.Reading);
        Bounds = spec.IsControlled ? hardware.Narrow(healthy) : healthy;
        Offer = Tiered(Bounds);
    }

    /// <inheritdoc cref="Hardware.Widen"/>
    public void Widen(double surplusWatts) => Offer = IsDerated ? Tiered(hardware.Widen(healthy, DueWatts, surplusWatts, Margins)) : Offer;

    /// <param name="shareWatts">Its part of the node's reference, or null to fall back.</param>
    public void Dispatch(TimeSpan now, double? shareWatts, Call? call)
    {
        lastCall = call;
        ReferenceWatts = Bounds.Clamp(shareWatts ?? DueWatts);

        // An inverter finds what is available by itself. A limit from a feed that is stale, or from the night, would keep it off.
        var runsFree = shareWatts is null && spec is { FixedFallbackWatts: null, Converter.Driver: DriverKind.Sunspec };
        Setpoint = new(spec.Name, AskedWatts(now), Feed.SunWatts(now), runsFree ? Feed.AllowedWatts(now) : null);
    }

    public ResourceStatus Status(TimeSpan now) => new()
    {
        Name = spec.Name,
        Kind = spec.Kind,
        ReferenceW = ReferenceWatts,
        MeasuredW = spec.IsControlled ? hardware.ReadingAt(now)?.MeasuredWatts : -Feed.DrawnWatts(now),
        MinW = Bounds.MinWatts,
        MaxW = Bounds.MaxWatts,
        SocPercent = Feed.SocPercent(now, hardware.ReadingAt(now)),
        DcLinkV = hardware.ReadingAt(now)?.DcLinkVolts,
        Withdrawn = hardware.IsWithdrawn,
        Fault = hardware.Fault(healthy, SeeksSun) ?? (Feed.IsStale(now) ? "No fresh value has come from its profile." : null),
        Warning = hardware.ReadingAt(now)?.Warning ?? Feed.Warning(now, hardware.Reading),
    };

    private double AskedWatts(TimeSpan now)
    {
        // Without a demand there is no total to keep, so each is asked for its fallback whatever it has shown.
        // One that is stuck is asked for its share, never for what it does, or a meter that reads high would drive it ever higher.
        if (lastCall is not { } call || hardware.IsStuck)
        {
            return DueWatts;
        }

        // Nothing is counted on a withdrawn converter, which may well still be listening.
        return hardware.IsWithdrawn ? 0
            : IsDerated ? healthy.Clamp(ReferenceWatts + hardware.ProbeWatts(now, ReferenceWatts, DueWatts, healthy, call.Level, Margins))
            : ReferenceWatts;
    }

    /// <summary>Charging is given up before anything else supplies, so no battery charges from a generator or another battery.</summary>
    private Offer Tiered(Bounds bounds)
    {
        var (min, max) = bounds;
        var charging = Math.Max(0, Math.Min(max, 0) - min);
        return new Offer(min) + Offer.InTier(Math.Min(ChargingTier, Tier), charging) + Offer.InTier(Tier, max - min - charging);
    }
}
