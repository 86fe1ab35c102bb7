using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>Draws faults with times for a user's own fleet: a node goes down in one of its three ways, or a link is cut.</summary>
internal sealed class RandomFaults
{
    /// <summary>Taken for the length of a run that has none given.</summary>
    private static readonly TimeSpan UsualLength = TimeSpan.FromMinutes(2);

    /// <summary>Each begins between a sixth and two thirds of the run, and lasts at most a quarter of it, so the run ends healed.</summary>
    public RandomFaults(Fleet fleet, int count, int seed, TimeSpan? length)
    {
        var random = new Random(seed);
        var seconds = (length ?? UsualLength).TotalSeconds;
        TimeSpan Draw(double least, double most) =>
            TimeSpan.FromMilliseconds(10 * Math.Ceiling(100 * seconds * (least + ((most - least) * random.NextDouble()))));

        for (var i = 0; i < count; i++)
        {
            var node = fleet.Nodes[random.Next(fleet.Nodes.Count)];
            var at = Draw(1.0 / 6, 2.0 / 3);
            var period = new FaultPeriod(at, at + Draw(0.01, 0.25));
            if (node.Neighbours.Count > 0 && random.Next(2) == 0)
            {
                OnLinks.Add(new($"{node.Id}/{node.Neighbours[random.Next(node.Neighbours.Count)]}", Cut: true) { Period = period });
            }
            else
            {
                OnNodes.Add(new(node.Id, random.GetItems(Enum.GetValues<NodeFaultKind>(), 1)[0], period));
            }
        }
    }

    public List<FaultSpec> OnLinks { get; } = [];

    public List<NodeFault> OnNodes { get; } = [];

    public Fleet AddTo(Fleet fleet) =>
        fleet with { Faults = [.. fleet.Faults, .. OnLinks], NodeFaults = [.. fleet.NodeFaults, .. OnNodes] };
}
