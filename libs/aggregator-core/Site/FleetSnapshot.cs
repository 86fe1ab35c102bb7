using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Site;

/// <summary>The sums of the nodes' statuses that the site's control needs, at one moment. Powers are net of local load.</summary>
internal sealed class FleetSnapshot
{
    private const double LeasedShareOfWidening = 0.25;

    /// <summary>The range of batteries and generators that the fleet file puts in tier 1, beside PV.</summary>
    private double storedInTier1Watts;

    /// <summary>All available PV, with everything else at its least.</summary>
    private double pvAndFloorWatts;

    /// <param name="nodes">The fleet file's nodes, by id.</param>
    /// <param name="lastTiers">Stand while the nodes have no decision that gives the tiers.</param>
    public FleetSnapshot(
        IReadOnlyDictionary<string, NodeSpec> nodes, FleetTopology topology, Partition serving, double? leasedWatts, FleetTiers? lastTiers)
    {
        Tiers = FleetTiers.Of(serving) ?? lastTiers;
        Reach = new(serving.MinWatts, serving.MaxWatts);
        var counted = 0;
        var unmeasured = 0;
        foreach (var (id, status) in topology.Online)
        {
            // A withdrawn converter follows no reference, so what it still gives is part of the load that the meter finds.
            foreach (var resource in status.Resources.Where(resource => !resource.Withdrawn))
            {
                counted++;
                HasSwitchingUnit |= resource.Unit?.State is UnitState.Starting or UnitState.Stopping;
                var watts = resource.MeasuredW ?? resource.ReferenceW;
                if (resource.MeasuredW is null)
                {
                    unmeasured++;
                    UnmeasuredWatts += watts;
                }

                if (serving.Contains(id))
                {
                    ServingWatts += watts;
                }
                else
                {
                    CutOffWatts += watts;
                }
            }
        }

        foreach (var (id, status) in serving.Nodes)
        {
            AddSpecs(status, nodes.GetValueOrDefault(id));
        }

        // A decision counts what a derated array offers, which is more than it has. A battery would export the difference.
        // With none of it leased the array would take itself for curtailed and stop probing. A share of it makes its offer narrow again.
        UncurtailedWatts = Tiers?.Tier1Watts - storedInTier1Watts;
        if (topology.UnheardCount == 0 && UncurtailedWatts > pvAndFloorWatts)
        {
            UncurtailedWatts = pvAndFloorWatts + (LeasedShareOfWidening * (UncurtailedWatts - pvAndFloorWatts));
        }

        Counts = (counted, unmeasured, topology.UnheardCount);
        AbsentWatts = nodes.Values.Where(node => !topology.IsPresent(node.Id)).Sum(node => node.MaxFallbackWatts);
        if (topology.UnheardCount > 0 && Tiers is { } tiers && leasedWatts is { } leased)
        {
            // Nodes that only their neighbours hear are in the decision, and are asked for whatever the others are not.
            Reach = tiers.Reach;
            var unheardWatts = Reach.Clamp(leased) - serving.Nodes.Values.Sum(node => node.ReferenceW ?? 0);
            ServingWatts += unheardWatts;
            UnmeasuredWatts += unheardWatts;
        }
    }

    /// <summary>What the partition that serves the demand gives.</summary>
    public double ServingWatts { get; }

    /// <summary>What the nodes give that the aggregator hears, and the serving partition does not.</summary>
    public double CutOffWatts { get; }

    public double TotalWatts => ServingWatts + CutOffWatts;

    /// <summary>The most that the nodes which nobody hears can give in fallback.</summary>
    public double AbsentWatts { get; }

    /// <summary>What the serving partition gives without a demand.</summary>
    public double FallbackWatts { get; private set; }

    /// <summary>The least that the serving partition gives without curtailing PV. Null without <see cref="Tiers"/>.</summary>
    public double? UncurtailedWatts { get; }

    public WattRange Reach { get; }

    public FleetTiers? Tiers { get; }

    /// <summary>The part of <see cref="TotalWatts"/> in which references stand in for measurements.</summary>
    public double UnmeasuredWatts { get; }

    /// <summary>Whether a unit is starting or stopping, so that its power may come or go at any moment.</summary>
    public bool HasSwitchingUnit { get; }

    /// <summary>When these change, the sums may jump though no power has.</summary>
    public (int Resources, int Unmeasured, int UnheardNodes) Counts { get; }

    /// <summary>The total reference of the serving partition under a lease, or under none.</summary>
    public double AskedWatts(double? leasedWatts) => Reach.Clamp(leasedWatts ?? FallbackWatts);

    /// <param name="node">Null for a node that only its own fleet file has.</param>
    private void AddSpecs(NodeStatus status, NodeSpec? node)
    {
        var fallbackWatts = 0.0;
        var leastWatts = 0.0;
        foreach (var resource in status.Resources)
        {
            var spec = node?.Resources.FirstOrDefault(spec => spec.Name == resource.Name);
            var isPv = resource.Kind == ResourceKind.Pv;
            fallbackWatts += new WattRange(resource.MinW, resource.MaxW).Clamp(spec?.FixedFallbackWatts ?? (isPv ? resource.MaxW : 0));
            leastWatts += isPv ? resource.MaxW : resource.MinW;
            if (!isPv && spec?.Priority == 1)
            {
                storedInTier1Watts += Math.Max(0, resource.MaxW) - Math.Max(0, resource.MinW);
            }
        }

        var ownLimits = new WattRange(status.MinW ?? double.MinValue, status.MaxW ?? double.MaxValue);
        FallbackWatts += ownLimits.Clamp(fallbackWatts);
        pvAndFloorWatts += ownLimits.Clamp(leastWatts);
    }
}
