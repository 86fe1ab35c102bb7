using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What the serving partition can give without its units, in merit order, and the units that it could add to that.</summary>
internal sealed class FleetCapacity
{
    private readonly Sharing sharing;
    private readonly List<NodeCapacity> nodes = [];
    private readonly List<Candidate> candidates = [];

    /// <summary>What nodes that only their neighbours hear add to the floor, and to the top of each tier.</summary>
    private readonly double[] unheardWatts = new double[Offer.Tiers + 1];

    /// <param name="decided">The tiers of the nodes' decision, if nodes that are not heard took part in it.</param>
    public FleetCapacity(FleetResources fleet, Partition serving, FleetTiers? decided)
    {
        sharing = fleet.Sharing;
        foreach (var (id, status) in serving.Nodes)
        {
            AddNode([.. fleet.Of(id, status)], fleet.ConnectionOf(id));
        }

        if (decided is not null)
        {
            double[] tops = [decided.FloorWatts, decided.Tier1Watts, decided.Tier2Watts, decided.Tier3Watts, decided.Tier4Watts];
            unheardWatts = [.. tops.Select((watts, tier) => watts - HeardWattsThrough(tier))];
        }
    }

    public double FloorWatts => WattsThrough(MeritPosition.EndOf(tier: 0));

    public double TopWatts => WattsThrough(MeritPosition.Last);

    public IReadOnlyList<Candidate> Candidates => candidates;

    /// <summary>The total with everything up to and including a position at its most.</summary>
    /// <param name="duration">How long the batteries among it must keep that up without tapering. Null for just now.</param>
    public double WattsThrough(MeritPosition position, TimeSpan? duration = null) =>
        unheardWatts[position.Tier] + nodes.Sum(node => node.WattsThrough(position, duration));

    /// <summary>As the decision counts it, with the units that run.</summary>
    private double HeardWattsThrough(int tier)
    {
        var running = candidates.Where(unit => unit.IsRunning).ToLookup(unit => unit.Node, unit => unit.WattsThrough(tier));
        return nodes.Sum(node => node.WattsThrough(MeritPosition.EndOf(tier), unitWatts: running[node].Sum()));
    }

    private void AddNode(List<FleetResource> resources, WattRange connection)
    {
        var node = new NodeCapacity(resources, connection, sharing);
        nodes.Add(node);
        foreach (var resource in resources)
        {
            if (resource.Status.Unit is { } unit)
            {
                AddCandidate(node, resource, unit, draws: false);
                AddCandidate(node, resource, unit, draws: true);
            }
        }
    }

    private void AddCandidate(NodeCapacity node, FleetResource resource, UnitStatus unit, bool draws)
    {
        var (id, status, spec) = resource;
        var position = draws ? MeritPosition.OfDraw(resource, sharing) : MeritPosition.OfSupply(resource);
        var roomWatts = draws ? node.RoomToDraw(position) : node.MostRoomToSupply;
        var healthyWatts = draws ? -unit.MinW : unit.MaxW;
        var runningWatts = draws ? -status.MinW : status.MaxW;
        var maxWatts = Math.Min(roomWatts, unit.State == UnitState.Running ? runningWatts : healthyWatts);
        var isOn = unit.State is UnitState.Starting or UnitState.Running && unit.Draws == draws;
        var canStart = unit is { State: UnitState.Off, Held: false } && maxWatts >= unit.OnMinW;
        if (isOn || canStart)
        {
            candidates.Add(new(new(id, status.Name, draws), node, unit, position, Math.Max(0, maxWatts), spec.Unit?.StartTime ?? default));
        }
    }
}
