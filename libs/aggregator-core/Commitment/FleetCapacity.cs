using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What the serving partition can give without its units, in merit order, and the units that it could add to that.</summary>
internal sealed class FleetCapacity
{
    private readonly Sharing sharing;
    private readonly List<Step> steps = [];
    private readonly List<Candidate> candidates = [];

    /// <summary>What nodes that only their neighbours hear add to the floor, and to the top of each tier.</summary>
    private readonly double[] unheardWatts = new double[Offer.Tiers + 1];
    private double heardFloorWatts;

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

    public double FloorWatts => heardFloorWatts + unheardWatts[0];

    public double TopWatts => heardFloorWatts + unheardWatts[^1] + steps.Sum(step => step.Watts);

    public IReadOnlyList<Candidate> Candidates => candidates;

    /// <summary>The total with everything up to and including a position at its most.</summary>
    /// <param name="duration">How long the batteries among it must keep that up without tapering. Null for just now.</param>
    public double WattsThrough(MeritPosition position, TimeSpan? duration = null) =>
        heardFloorWatts + unheardWatts[position.Tier]
        + steps.Where(step => step.Position <= position).Sum(step => step.WattsFor(duration));

    private IEnumerable<Step> StepsOf(FleetResource resource)
    {
        var (_, status, spec) = resource;
        var drawWatts = Math.Max(0, Math.Min(status.MaxW, 0) - status.MinW);
        yield return new(MeritPosition.OfDraw(resource, sharing), drawWatts);
        yield return new(MeritPosition.OfSupply(resource), status.MaxW - status.MinW - drawWatts, StoredEnergy.ToGive(status, spec));
    }

    /// <summary>As the decision counts it, with the units that run.</summary>
    private double HeardWattsThrough(int tier) =>
        heardFloorWatts + steps.Where(step => step.Position.Tier <= tier).Sum(step => step.Watts)
        + candidates.Where(unit => unit.IsRunning).Sum(unit => unit.WattsThrough(tier));

    private void AddNode(List<FleetResource> resources, WattRange connection)
    {
        var others = resources.FindAll(resource => resource.Status.Unit is null);

        // A unit that runs although it is told to be off is counted at what it does.
        var unbiddenWatts = resources.Where(resource => resource.Status.Unit is { State: not UnitState.Running })
            .Sum(resource => resource.Status.MinW);

        // A node's own connection takes its cheapest ranges off the bottom, and its dearest off the top.
        var (leastWatts, mostWatts) = connection;
        var watts = others.Sum(resource => resource.Status.MinW) + unbiddenWatts;
        heardFloorWatts += Math.Max(watts, leastWatts);
        foreach (var step in others.SelectMany(StepsOf).Where(step => step.Watts > 0).OrderBy(step => step.Position))
        {
            var usableWatts = Math.Min(watts + step.Watts, mostWatts) - Math.Max(watts, leastWatts);
            steps.Add(step with { Watts = Math.Max(0, usableWatts) });
            watts += step.Watts;
        }

        foreach (var resource in resources)
        {
            if (resource.Status.Unit is { } unit)
            {
                AddCandidate(resource, unit, draws: false, roomWatts: mostWatts - watts);
                AddCandidate(resource, unit, draws: true, roomWatts: watts - leastWatts);
            }
        }
    }

    /// <param name="roomWatts">What the node's connection leaves for it.</param>
    private void AddCandidate(FleetResource resource, UnitStatus unit, bool draws, double roomWatts)
    {
        var (node, status, spec) = resource;
        var healthyWatts = draws ? -unit.MinW : unit.MaxW;
        var runningWatts = draws ? -status.MinW : status.MaxW;
        var maxWatts = Math.Min(roomWatts, unit.State == UnitState.Running ? runningWatts : healthyWatts);
        var isOn = unit.State is UnitState.Starting or UnitState.Running && unit.Draws == draws;
        var canStart = unit is { State: UnitState.Off, Held: false } && maxWatts >= unit.OnMinW;
        if (isOn || canStart)
        {
            var position = draws ? MeritPosition.OfDraw(resource, sharing) : MeritPosition.OfSupply(resource);
            candidates.Add(new(new(node, status.Name, draws), unit, position, Math.Max(0, maxWatts), spec.Unit?.StartTime ?? default));
        }
    }

    private readonly record struct Step(MeritPosition Position, double Watts, StoredEnergy? Store = null)
    {
        public double WattsFor(TimeSpan? duration) =>
            duration is { } time && Store is { } store ? Math.Min(Watts, store.FirmWattsFor(time.TotalHours)) : Watts;
    }
}
