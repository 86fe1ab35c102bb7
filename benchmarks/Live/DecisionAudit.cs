using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

/// <summary>Holds the level of each decision that a live node acted on against the ratings of the nodes that reported its cycle.</summary>
/// <param name="killedNodes">Nodes that may have been counted and then killed before they could report it.</param>
internal sealed class DecisionAudit(Topics topics, IReadOnlyList<string> killedNodes)
{
    private const double Tolerance = 3e-4;

    public int Checked { get; private set; }

    /// <summary>A sentence for each, with enough to tell a wrong sum from a node that was counted and whose report is missing.</summary>
    public List<string> Wrong { get; } = [];

    public void Read(MqttProbe site)
    {
        var ratings = MeshLayout.Shares(demandWatts: 8200, new MeshLayout().Ids);
        var members = ratings.Keys
            .SelectMany(id =>
                site.All<Samples>(topics.NodeSamples(id)).SelectMany(samples => samples.Cycles).Select(cycle => (cycle.Cycle, Id: id)))
            .ToLookup(report => report.Cycle, report => report.Id);
        var actedOn = site.All<NodeStatus>(topics.NodeStatus(Topics.Any))
            .Where(status => status is { DemandW: > 0, Decision: { Level: > 0, Entry.Count: > 0 } })
            .DistinctBy(status => (status.Boot, status.Decision!.Cycle));
        foreach (var status in actedOn)
        {
            var reported = members[status.Decision!.Cycle].ToHashSet();
            var sums = killedNodes.Except(reported)
                .Aggregate(new[] { reported.Sum(id => ratings[id]) }, (so, id) => [.. so, .. so.Select(sum => sum + ratings[id])]);
            var countedWatts = status.DemandW!.Value / status.Decision.Level!.Value;
            Checked++;
            if (!sums.Any(sum => Math.Abs(countedWatts - sum) <= Tolerance * sum))
            {
                Wrong.Add(
                    $"At {status.Time:T}, cycle {status.Decision.Cycle} counted {countedWatts:0.#} W for {status.DemandW} W, "
                    + $"and nodes of {sums[0]:0} W reported it: {string.Join(' ', reported)}.");
            }
        }
    }
}
