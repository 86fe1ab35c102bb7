using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;
using Apportion.Simulation.Checking;

namespace Apportion.Simulation.Fleets;

/// <summary>
/// A fleet in simulated time: the services' own logic, exchanging their own payloads, with the invariants checked at every step.
/// The same seed and the same calls give the same run.
/// </summary>
public sealed class SimulatedFleet
{
    private readonly Dictionary<string, SimulatedNode> byId = [];
    private readonly List<SimulatedNode> nodes = [];
    private readonly SimulationOptions options;

    /// <summary>Every node and the aggregator start at time 0.</summary>
    public SimulatedFleet(Fleet fleet, int seed, SimulationOptions? options = null)
    {
        (Fleet, Topics, Random, this.options) = (fleet, new Topics(fleet.Name), new Random(seed), options ?? new());
        Invariants = new InvariantChecker(() => Now);
        Network = new SimulatedNetwork(this, this.options.Sabotage);
        Aggregator = new SimulatedAggregator(this);
        foreach (var spec in fleet.Nodes)
        {
            Install(spec);
        }

        nodes.ForEach(node => node.Start());
        Aggregator.Start();
    }

    /// <summary>Raised after a node's net reference, and so the total, has changed.</summary>
    public event Action<SimulatedNode>? ReferenceChanged;

    /// <summary>Raised at each member of a cycle as it decides.</summary>
    public event Action<SimulatedNode, CycleDecided>? Decided;

    public Fleet Fleet { get; }

    public Topics Topics { get; }

    public SimulatedNetwork Network { get; }

    public SimulatedAggregator Aggregator { get; }

    public InvariantChecker Invariants { get; }

    public IReadOnlyList<SimulatedNode> Nodes => nodes;

    public TimeSpan Now => Events.Now;

    public double TotalReferenceWatts { get; private set; }

    internal EventQueue Events { get; } = new();

    internal Random Random { get; }

    public SimulatedNode this[string id] => byId[id];

    /// <summary>Adds a site that no other's fleet file names. It is down until it is started.</summary>
    public SimulatedNode Install(NodeSpec spec)
    {
        var node = new SimulatedNode(this, spec, options.Plants);
        byId.Add(spec.Id, node);
        nodes.Add(node);
        return node;
    }

    /// <summary>Publishes on a resource's <c>set</c> topic.</summary>
    public void Set(string node, string resource, ResourceUpdate update) =>
        Network.FromSite(new Publication(Topics.ResourceSet(node, resource), update.Encode(), Delivery.Live));

    /// <summary>Does something now, and again after each period.</summary>
    public void Every(TimeSpan period, Action action)
    {
        action();
        Events.After(period, () => Every(period, action));
    }

    public void RunFor(TimeSpan duration) => RunUntil(() => false, duration);

    /// <summary>Looks at the condition after every step, so in a large fleet it should be cheap.</summary>
    /// <returns>Whether it came true in time.</returns>
    public bool RunUntil(Func<bool> condition, TimeSpan within)
    {
        var end = Now + within;
        while (!condition())
        {
            if (!Events.Step(end))
            {
                return condition();
            }
        }

        return true;
    }

    internal SimulatedNode? Find(string id) => byId.GetValueOrDefault(id);

    internal ulong DrawBoot() => (ulong)Random.NextInt64(1, long.MaxValue);

    internal NodeController Boot(Fleet fleet, NodeSpec spec) => new(
        options.Sabotage == Sabotage.SmallDiameter ? fleet with { Consensus = fleet.Consensus with { PinnedDiameter = 1 } } : fleet,
        spec,
        options.Sabotage == Sabotage.NoBootId ? 1 : DrawBoot(),
        Now);

    internal void Observe(SimulatedNode node, NodeController controller)
    {
        Invariants.Check(node.Spec, controller);
        foreach (var consensusEvent in controller.Output.Events)
        {
            if (consensusEvent is CycleDecided decided)
            {
                Decided?.Invoke(node, decided);
            }
        }
    }

    internal void OnReferenceChanged(SimulatedNode node, double changeWatts)
    {
        TotalReferenceWatts += changeWatts;
        ReferenceChanged?.Invoke(node);
    }
}
