using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Contracts.Fleets;
using Apportion.Control.Nodes;

namespace Apportion.Simulation.Checking;

/// <summary>Checks every step of every node against what the protocol guarantees, with a view of the whole fleet.</summary>
public sealed class InvariantChecker
{
    /// <summary>Violations after the first few are mostly their consequences, and are not kept.</summary>
    private const int MaxViolations = 20;

    private const double RoundingWatts = 1e-6;

    private readonly Func<TimeSpan> clock;
    private readonly Dictionary<CycleId, CycleOracle> open = [];
    private readonly Dictionary<string, CycleOracle> current = [];
    private readonly List<string> violations = [];
    private readonly UnitChecker units;

    internal InvariantChecker(Func<TimeSpan> clock)
    {
        this.clock = clock;
        units = new(this);
    }

    public IReadOnlyList<string> Violations => violations;

    /// <summary>Cycles that at least one node decided.</summary>
    public long Cycles { get; private set; }

    /// <summary>The largest miss of the total by any decided cycle at any demand, as a share of what its tolerance allows.</summary>
    public double WorstMiss { get; private set; }

    /// <summary>Whether false messages are about, in which case only the resources' limits are guaranteed.</summary>
    internal bool ExcusesFalseMessages { get; set; }

    internal void Check(NodeSpec node, NodeController controller)
    {
        foreach (var consensusEvent in controller.Output.Events)
        {
            if (consensusEvent is CycleJoined joined)
            {
                Join(node.Id, joined);
            }
            else if (consensusEvent is CycleDecided decided)
            {
                Decide(node.Id, decided.Outcome);
            }
        }

        if (controller.Output.SetpointsChanged)
        {
            CheckLimits(node, controller);
        }
    }

    /// <summary>A false counter can make the counters wrap, and a later cycle then has the id of one that was abandoned long ago.</summary>
    internal void ForgetAbandonedCycles()
    {
        foreach (var abandoned in open.Values.Except(current.Values).ToList())
        {
            open.Remove(abandoned.Terms.Id);
        }
    }

    internal void Report(FormattableString violation)
    {
        if (violations.Count < MaxViolations)
        {
            violations.Add(FormattableString.Invariant($"At {clock().TotalSeconds:F3} s: {FormattableString.Invariant(violation)}"));
        }
    }

    private void Join(string node, CycleJoined joined)
    {
        if (!open.TryGetValue(joined.Terms.Id, out var oracle))
        {
            open[joined.Terms.Id] = oracle = new CycleOracle(joined.Terms);
        }

        oracle.IsExcused |= ExcusesFalseMessages;
        oracle.Join(node, joined.Offer, joined.EntryBit);
        if (current.TryGetValue(node, out var left) && left.Leave() && left.IsDecided)
        {
            // An undecided cycle may still have messages in flight that bring a node into it.
            open.Remove(left.Terms.Id);
        }

        current[node] = oracle;
    }

    private void Decide(string node, Outcome outcome)
    {
        var oracle = current[node];
        oracle.IsExcused |= ExcusesFalseMessages;
        if (oracle.IsExcused)
        {
            return;
        }

        Cycles += oracle.IsDecided ? 0 : 1;
        var miss = oracle.Decide(outcome);
        WorstMiss = Math.Max(WorstMiss, miss);
        if (oracle.CountedTwice is { } twice)
        {
            Report($"cycle {outcome.Terms.Id} counted {twice} twice.");
        }
        else if (outcome.Decision.EntryBits != oracle.EntryBits)
        {
            Report($"{node} decided cycle {outcome.Terms.Id} with a wrong list of the entry nodes that took part.");
        }
        else if (!(miss <= 1))
        {
            Report($"{node} decided cycle {outcome.Terms.Id}, which misses the closed form by {miss:G3} times what is allowed.");
        }
    }

    private void CheckLimits(NodeSpec node, NodeController controller)
    {
        var (offer, watts) = (controller.Offer, controller.ReferenceWatts - controller.HandoverWatts);
        if (!(watts >= offer.FloorWatts - RoundingWatts && watts <= offer.MaxWatts + RoundingWatts))
        {
            Report($"{node.Id} was given {watts} W, outside its limits of the moment.");
        }

        foreach (var (resource, setpoint) in node.Resources.Where(resource => resource.IsControlled).Zip(controller.Setpoints))
        {
            if (!(setpoint.Watts >= Math.Min(0, resource.MinWatts) - RoundingWatts && setpoint.Watts <= resource.MaxWatts + RoundingWatts))
            {
                Report($"{node.Id}/{resource.Name} was given {setpoint.Watts} W, outside its limits.");
            }

            if (resource.Unit is { } unit)
            {
                units.Check(node.Id, controller, unit, setpoint, clock());
            }
        }
    }
}
