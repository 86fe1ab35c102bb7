using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Resources;

/// <summary>One resource: its limits of the moment, and where its range lies among the tiers.</summary>
internal sealed class Resource(ResourceSpec spec)
{
    private const int PvTier = 1;
    private const int ChargingTier = 2;
    private const int SupplyTier = 3;

    private Perishable watts;
    private Perishable minWatts;
    private Perishable maxWatts;
    private Perishable socPercent;
    private ConverterReading? reading;

    public ResourceSpec Spec => spec;

    public Offer Offer { get; private set; }

    public double ReferenceWatts { get; set; }

    /// <summary>What a profile or a user says that PV could give.</summary>
    public double? AvailableWatts { get; private set; }

    public double FallbackWatts => Math.Clamp(spec.FallbackWatts ?? (spec.Kind == ResourceKind.Pv ? Offer.MaxWatts : 0), Offer.FloorWatts, Offer.MaxWatts);

    /// <returns>Why the update makes no sense for this resource, or null if it was taken.</returns>
    public string? Set(ResourceUpdate update, TimeSpan now)
    {
        var watts = update.Watts ?? (spec.Kind == ResourceKind.Load ? update.LoadW : update.AvailableW);
        if (spec.Kind is ResourceKind.Battery or ResourceKind.Generator && watts is not null)
        {
            return "a battery or generator takes min_w, max_w and soc_percent.";
        }

        if (spec.Kind == ResourceKind.Load ? watts is null || update.AvailableW is not null : update.LoadW is not null)
        {
            return "load_w is for a load, and is all that a load takes.";
        }

        var until = now + spec.StaleAfter;
        this.watts.Set(watts, until);
        minWatts.Set(update.MinW, until);
        maxWatts.Set(update.MaxW, until);
        socPercent.Set(update.SocPercent, until);
        return null;
    }

    public void Report(ConverterReading reading) => this.reading = reading;

    public void Advance(TimeSpan now)
    {
        if (spec.Kind == ResourceKind.Load)
        {
            var drawn = watts.At(now) ?? spec.LoadWatts;
            Offer = new Offer(FloorWatts: -Math.Clamp(drawn, 0, spec.MaxWatts > 0 ? spec.MaxWatts : double.MaxValue));
            return;
        }

        // An update may narrow the ratings of the fleet file, never widen them. A maximum of 0 stops a generator that has a minimum.
        var max = Math.Clamp(maxWatts.At(now) ?? spec.MaxWatts, Math.Min(0, spec.MinWatts), spec.MaxWatts);
        if (spec.Kind == ResourceKind.Pv)
        {
            AvailableWatts = watts.At(now) is { } sun ? Math.Clamp(sun, 0, spec.MaxWatts) : ExpectsUpdates ? 0 : null;
            max = Math.Min(max, AvailableWatts ?? max);
        }

        var min = spec is { Kind: ResourceKind.Pv, Curtail: false } ? max : Math.Min(max, Math.Max(spec.MinWatts, minWatts.At(now) ?? spec.MinWatts));
        Offer = Tiered(min, max);
    }

    public ResourceStatus Status(TimeSpan now) => new()
    {
        Name = spec.Name,
        Kind = spec.Kind,
        ReferenceW = ReferenceWatts,
        MeasuredW = spec.IsControlled ? reading?.MeasuredWatts : IsStale(now) ? null : ReferenceWatts,
        MinW = Offer.FloorWatts,
        MaxW = Offer.MaxWatts,
        SocPercent = reading?.SocPercent ?? socPercent.At(now),
        DcLinkV = reading?.DcLinkVolts,
        Fault = reading?.Fault ?? (IsStale(now) ? "No fresh value has come from its profile." : null),
    };

    private bool ExpectsUpdates => spec.Profile is not null || watts.WasSet;

    private bool IsStale(TimeSpan now) => ExpectsUpdates && watts.At(now) is null;

    /// <summary>Charging is given up before anything else supplies, so no battery charges from a generator or another battery.</summary>
    private Offer Tiered(double min, double max)
    {
        var tier = spec.Priority ?? (spec.Kind == ResourceKind.Pv ? PvTier : SupplyTier);
        var charging = Math.Max(0, Math.Min(max, 0) - min);
        return new Offer(min) + Offer.InTier(Math.Min(ChargingTier, tier), charging) + Offer.InTier(tier, max - min - charging);
    }
}
