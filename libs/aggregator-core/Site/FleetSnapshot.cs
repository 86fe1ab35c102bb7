using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Site;

/// <summary>The sums of the nodes' statuses that the site's control needs, at one moment. Powers are net of local load.</summary>
internal sealed class FleetSnapshot
{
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
                var watts = resource.MeasuredW ?? resource.ReferenceW;
                if (resource.MeasuredW is null)
                {
                    unmeasured++;
                    UnmeasuredWatts += watts;
                }

                if (serving.Contains(id))
                {
                    ServingWatts += watts;
                    AddSpec(resource, nodes.GetValueOrDefault(id)?.Resources.FirstOrDefault(spec => spec.Name == resource.Name));
                }
                else
                {
                    CutOffWatts += watts;
                }
            }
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

    /// <summary>The range of batteries and generators that the fleet file puts in tier 1, beside PV.</summary>
    public double StoredInTier1Watts { get; private set; }

    public WattRange Reach { get; }

    public FleetTiers? Tiers { get; }

    /// <summary>The part of <see cref="TotalWatts"/> in which references stand in for measurements.</summary>
    public double UnmeasuredWatts { get; }

    /// <summary>When these change, the sums may jump though no power has.</summary>
    public (int Resources, int Unmeasured, int UnheardNodes) Counts { get; }

    /// <summary>The total reference of the serving partition under a lease, or under none.</summary>
    public double AskedWatts(double? leasedWatts) => Reach.Clamp(leasedWatts ?? FallbackWatts);

    /// <param name="spec">Null for a resource that only its node's own fleet file has.</param>
    private void AddSpec(ResourceStatus resource, ResourceSpec? spec)
    {
        var isPv = resource.Kind == ResourceKind.Pv;
        var fallbackWatts = spec?.FixedFallbackWatts ?? (isPv ? resource.MaxW : 0);
        FallbackWatts += new WattRange(resource.MinW, resource.MaxW).Clamp(fallbackWatts);
        if (!isPv && spec?.Priority == 1)
        {
            StoredInTier1Watts += Math.Max(0, resource.MaxW) - Math.Max(0, resource.MinW);
        }
    }
}
