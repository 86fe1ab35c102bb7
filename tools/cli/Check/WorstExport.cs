using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;

namespace Apportion.Cli.Check;

/// <summary>
/// The most that a site can go on exporting when one part of it is lost: in full sun, with nothing drawing and every battery full.
/// </summary>
/// <param name="MeterLostW">Null without a meter.</param>
/// <param name="Node">The node whose loss gives <paramref name="NodeLostW"/>, the worst of all.</param>
internal sealed record WorstExport(double LimitW, double AggregatorLostW, double? MeterLostW, double NodeLostW, string Node)
{
    private const int MaxNamed = 10;
    private const double RoundingWatts = 0.5;

    /// <summary>What ends within this time leaves the converters time to be back within the limit in 15 s.</summary>
    private static readonly TimeSpan Briefly = TimeSpan.FromSeconds(12);

    /// <summary>A lease under a limit lasts 10 s, which leaves the converters this much of the 15 s.</summary>
    private const double MaxResponseSeconds = 5;

    /// <summary>Null without an export limit.</summary>
    public static WorstExport? Of(Fleet fleet)
    {
        if (fleet.Grid.ExportLimitWatts is not { } limitWatts)
        {
            return null;
        }

        var site = new Site(fleet, limitWatts);
        var worstNode = fleet.Nodes.MaxBy(site.WattsWithout)!;
        return new(limitWatts, Round(site.FallbackWatts), site.WattsWithoutMeter, Round(site.WattsWithout(worstNode)), worstNode.Id);
    }

    /// <summary>A sentence for each loss after which the site's limit, or a node's own, is passed.</summary>
    public static IEnumerable<string> Warnings(Fleet fleet)
    {
        var ownLimits =
            from node in fleet.Nodes
            where LostWatts(node) > node.ExportLimitWatts + RoundingWatts
            select $"Warning: if {node.Id} is lost, it may export {Terminal.Watts(LostWatts(node))}, past its own limit of "
                + $"{Terminal.Watts(node.ExportLimitWatts)}. {Remedy(node)}";
        var siteLimit = fleet.Grid.ExportLimitWatts is { } limitWatts ? SiteWarnings(fleet, new Site(fleet, limitWatts)) : [];
        return siteLimit.Concat(ownLimits).Take(MaxNamed);
    }

    public string Describe() => $"{Terminal.Watts(AggregatorLostW)} if the aggregator is lost, "
        + (MeterLostW is null ? "" : $"{Terminal.Watts(MeterLostW)} if the meter is, ")
        + $"{Terminal.Watts(NodeLostW)} if a node is ({Node}); the limit is {Terminal.Watts(LimitW)}";

    private static IEnumerable<string> SiteWarnings(Fleet fleet, Site site)
    {
        if (Passes(site.MustRunWatts))
        {
            yield return $"Warning: even with nothing lost, {Past(site.MustRunWatts)} PV with 'curtail: false', whatever has a "
                + "positive min_w, and a unit within its min_on_s cannot be turned down.";
            yield break;
        }

        if (Passes(site.FallbackWatts))
        {
            yield return $"Warning: if the aggregator is lost, {Past(site.FallbackWatts)} Lower the resources' fallback_w, or remove it "
                + "from PV, which then takes its share of the limit.";
        }

        if (site.WattsWithoutMeter is { } watts && Passes(watts))
        {
            yield return $"Warning: if the meter is lost, {Past(watts)} Its last reading, or a term of its sum, counts for longer than "
                + $"{Briefly.TotalSeconds} s: shorten its stale_s. A term that is polled counts for at least three times its poll_s.";
        }

        if (fleet.Grid.Meter is { StaleAfter: null, Reading: { } reading }
            && reading.Terms.All(term => term.Origin is PolledOrigin polled && polled.PollInterval >= Briefly))
        {
            yield return $"Warning: under an export limit a reading counts for at most {Briefly.TotalSeconds} s, so the site would go to "
                + "its safe state between polls of the meter. Shorten its poll_s.";
        }

        if (fleet.Grid.Meter is { Delay: var delay } && delay > Briefly && Passes(site.MaxWatts))
        {
            yield return $"Warning: the meter's delay_s says that a reading may be {delay.TotalSeconds} s old. So when a load ends, the "
                + "site may be past its export limit for more than 15 s.";
        }

        foreach (var node in fleet.Nodes.Where(node => Passes(site.WattsWithout(node))))
        {
            yield return $"Warning: if {node.Id} is lost, {Past(site.WattsWithout(node))} {Remedy(node)}";
        }

        var slowResources =
            from node in fleet.Nodes
            from resource in node.Resources
            where Passes(site.MaxWatts) && ResponseSeconds(resource) > MaxResponseSeconds
            select $"Warning: {node.Id}/{resource.Name} may take {ResponseSeconds(resource):0.#} s to turn down, by its converter's "
                + "delay_s, min_interval_s and ramp_w_per_s. So after a loss the site may be past its export limit for more than 15 s.";
        foreach (var warning in slowResources)
        {
            yield return warning;
        }

        bool Passes(double exportWatts) => exportWatts > site.LimitWatts + RoundingWatts;

        string Past(double exportWatts) =>
            $"the site may export {Terminal.Watts(exportWatts)}, past its export limit of {Terminal.Watts(site.LimitWatts)}.";
    }

    /// <summary>How long a resource may take to go from its most to 0 W.</summary>
    private static double ResponseSeconds(ResourceSpec resource)
    {
        var converter = resource.Converter;
        if (!resource.IsControlled || resource.MaxWatts <= 0)
        {
            return 0;
        }

        return (converter.Delay + converter.MinInterval).TotalSeconds + (resource.MaxWatts / converter.RampWattsPerSecond ?? 0);
    }

    private static string Remedy(NodeSpec node)
    {
        if (node.Resources.MaxBy(LostWatts) is not { } worst || LostWatts(worst) == 0)
        {
            return "Lower the fallback_w of its resources.";
        }

        return worst.Converter.Traits.WhenNodeDies switch
        {
            NodeLoss.Stops => $"The converter of {worst.Name} keeps its last reference for {worst.Converter.Hold.TotalSeconds} s: "
                + $"make hold_s {Briefly.TotalSeconds} or less.",
            NodeLoss.DependsOnDevice => $"The inverter of {worst.Name} may revert to full output. It keeps the limit only if "
                + $"'apportion probe' shows that it reverts to its fallback, and hold_s is {Briefly.TotalSeconds} or less.",
            NodeLoss.OwnControl => $"The device of {worst.Name} goes back to its own control, so set a limit in the device itself.",
            _ => $"The converter of {worst.Name} keeps its last reference, so set a limit in the device itself.",
        };
    }

    /// <summary>A node that is cut off gives its fallback. One that is dead gives whatever its converters go on to do.</summary>
    private static double LostWatts(NodeSpec node) => Math.Max(FallbackWattsOf(node), node.Resources.Sum(LostWatts));

    private static double LostWatts(ResourceSpec resource)
    {
        var converter = resource.Converter;
        var stopsSoon = converter.Traits.IsSimulated || (converter.Traits.WhenNodeDies == NodeLoss.Stops && converter.Hold <= Briefly);
        return resource.IsControlled && !stopsSoon ? Math.Max(0, resource.MaxWatts) : 0;
    }

    private static double FallbackWattsOf(NodeSpec node) => Math.Max(MustRunWattsOf(node), WithinOwnLimit(node, node.MaxFallbackWatts));

    private static double MaxWattsOf(NodeSpec node) => Math.Max(
        MustRunWattsOf(node),
        WithinOwnLimit(node, node.Resources.Where(resource => resource.IsControlled).Sum(resource => Math.Max(0, resource.MaxWatts))));

    private static double MustRunWattsOf(NodeSpec node) =>
        node.Resources.Sum(resource => resource.Curtail ? Math.Max(resource.HeldWatts, resource.MinWatts) : resource.MaxWatts);

    private static double WithinOwnLimit(NodeSpec node, double watts) => Math.Min(watts, node.ExportLimitWatts ?? watts);

    private static double Round(double watts) => Math.Round(watts, 3);

    /// <summary>The sums over all nodes.</summary>
    private sealed class Site(Fleet fleet, double limitWatts)
    {
        public double LimitWatts => limitWatts;

        public double MaxWatts { get; } = fleet.Nodes.Sum(MaxWattsOf);

        public double FallbackWatts { get; } = fleet.Nodes.Sum(FallbackWattsOf);

        public double MustRunWatts { get; } = fleet.Nodes.Sum(MustRunWattsOf);

        /// <summary>Until its reading is stale, the fleet may be giving its all to a load that has gone.</summary>
        public double? WattsWithoutMeter => fleet.Grid.Meter switch
        {
            null => null,
            { StaleAfter: { } staleAfter } when staleAfter > Briefly => Round(MaxWatts),
            { Reading.Terms: { Count: > 1 } terms } when terms.Max(GridMeter.StaleAfterOf) > Briefly => Round(MaxWatts),
            _ => Round(Math.Clamp(limitWatts, MustRunWatts, MaxWatts)),
        };

        /// <summary>With a meter the rest make room for what the lost node gives. Without one, they leave room for its fallback.</summary>
        public double WattsWithout(NodeSpec node)
        {
            var lostWatts = LostWatts(node);
            var roomWatts = limitWatts - (fleet.Grid.Meter is null ? node.MaxFallbackWatts : lostWatts);
            var restWatts = Math.Max(MustRunWatts - MustRunWattsOf(node), Math.Min(roomWatts, MaxWatts - MaxWattsOf(node)));
            return lostWatts + restWatts;
        }
    }
}
