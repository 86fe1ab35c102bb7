using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes.Units;

namespace Apportion.Control.Nodes.Resources;

/// <summary>A node's resources: adds them up into its offer, and splits its net reference among them.</summary>
internal sealed class LocalResources(NodeSpec node, Fleet fleet)
{
    /// <summary>Fallbacks that add up to a limit do not pass it.</summary>
    private const double RoundingWatts = 1e-3;

    private readonly Resource[] resources =
        [.. node.Resources.Select(spec => new Resource(spec, fleet.Sharing, new Plausibility(spec, () => fleet.RatedWatts)))];

    private readonly Setpoint[] setpoints = [.. node.Resources.Where(spec => spec.IsControlled).Select(spec => new Setpoint(spec.Name, 0))];
    private readonly Bounds limits = new(-(node.ImportLimitWatts ?? double.MaxValue), node.ExportLimitWatts ?? double.MaxValue);

    /// <summary>The sum of the resources' offers, of which the node's own limits may leave only a part.</summary>
    private Offer wholeOffer;
    private double? countedWatts;
    private TimeSpan advancedAt;

    public Offer Offer { get; private set; }

    /// <summary>The least and the most that the node can give. The offer of a derated resource may be wider.</summary>
    public Bounds Bounds { get; private set; }

    /// <summary>One for each controlled resource, in the order of the fleet file.</summary>
    public IReadOnlyList<Setpoint> Setpoints => setpoints;

    /// <summary>The sum of the references, less local load.</summary>
    public double ReferenceWatts { get; private set; }

    /// <summary>What stopping units still give. It is part of the reference, and not of the offer.</summary>
    public double HandoverWatts => resources.Sum(resource => resource.Unit?.HandoverWatts ?? 0);

    /// <summary>What its loads draw.</summary>
    public double LoadWatts => -resources.Sum(resource => resource.Spec.IsControlled ? 0 : resource.ReferenceWatts);

    /// <returns>Why the update was not taken, or null.</returns>
    public string? Set(string name, ResourceUpdate update, TimeSpan now) =>
        Find(name) is { } resource ? resource.Inputs.Set(update, now) : "the node has no such resource.";

    /// <returns>What is impossible in the reading, or null.</returns>
    public string? Report(ConverterReading reading, TimeSpan now) => Find(reading.Resource)?.Report(reading, now);

    public void Report(ResourceReading reading, TimeSpan now) => Find(reading.Resource)?.Inputs.Report(reading, now);

    /// <summary>Brings <see cref="Offer"/> up to date.</summary>
    public void Advance(TimeSpan now, UnitOrders orders)
    {
        advancedAt = now;
        wholeOffer = default;
        Bounds = default;
        foreach (var resource in resources)
        {
            resource.Advance(now, orders);
        }

        if (countedWatts is { } counted && Array.Exists(resources, resource => resource.IsDerated))
        {
            WidenDeratedOffers(counted);
        }

        foreach (var resource in resources)
        {
            wholeOffer += resource.Offer;
            Bounds = new(Bounds.MinWatts + resource.Bounds.MinWatts, Bounds.MaxWatts + resource.Bounds.MaxWatts);
        }

        Offer = wholeOffer.Within(limits.MinWatts, limits.MaxWatts);
        Bounds = new(Bounds.Clamp(limits.MinWatts), Bounds.Clamp(limits.MaxWatts));
    }

    /// <summary>
    /// Splits by the limits of the moment, not those that were counted: when a cloud passes or a load starts, the node's other
    /// resources keep its net power until the next decision.
    /// </summary>
    /// <param name="netWatts">Null to fall back.</param>
    /// <returns>Whether any setpoint changed.</returns>
    public bool Dispatch(double? netWatts, FleetDispatch? dispatch = null)
    {
        var changed = false;
        var next = 0;
        var isFallback = netWatts is null;
        netWatts = WithinLimits(netWatts) - HandoverWatts;
        countedWatts = isFallback ? null : netWatts;
        ReferenceWatts = 0;
        foreach (var resource in resources)
        {
            double? shareWatts = netWatts is { } watts ? wholeOffer.ShareOf(resource.Offer, watts) : null;
            resource.Dispatch(advancedAt, shareWatts, dispatch);
            ReferenceWatts += resource.ReferenceWatts;
            if (resource.Spec.IsControlled)
            {
                changed |= resource.Setpoint != setpoints[next];
                setpoints[next++] = resource.Setpoint;
            }
        }

        return changed;
    }

    /// <summary>Tells the units of the cycles that were joined and decided, from one event on.</summary>
    public void Follow(List<ConsensusEvent> events, int from, TimeSpan now)
    {
        for (var index = from; index < events.Count; index++)
        {
            foreach (var resource in resources)
            {
                resource.Unit?.Follow(events[index], now);
            }
        }
    }

    /// <summary>Switches the units off whatever their least times, since nobody would be left to do that, and falls back.</summary>
    public void Stop(TimeSpan now)
    {
        foreach (var resource in resources)
        {
            resource.Unit?.SwitchOff(now);
        }

        Advance(now, UnitOrders.None);
        Dispatch(netWatts: null);
    }

    public ResourceStatus[] Status(TimeSpan now) => Array.ConvertAll(resources, resource => resource.Status(now));

    /// <summary>A decision is of an earlier offer, and fallbacks take no account of each other, so either may pass a limit.</summary>
    /// <param name="netWatts">Null to fall back.</param>
    /// <returns>Null if the node is to fall back, and its fallbacks keep its limits.</returns>
    private double? WithinLimits(double? netWatts)
    {
        if (netWatts is { } watts)
        {
            return limits.Clamp(watts);
        }

        var fallbackWatts = resources.Sum(resource => resource.FallbackWatts);
        var allowedWatts = limits.Clamp(fallbackWatts);
        return Math.Abs(allowedWatts - fallbackWatts) > RoundingWatts ? allowedWatts : null;
    }

    private void WidenDeratedOffers(double netWatts)
    {
        var deliverableWatts = resources.Sum(resource => resource.Bounds.Clamp(resource.HealthyShareWatts));
        var overcountedWatts = netWatts - deliverableWatts;
        Array.ForEach(resources, resource => resource.WidenOffer(overcountedWatts));
    }

    private Resource? Find(string name) => Array.Find(resources, resource => resource.Spec.Name == name);
}
