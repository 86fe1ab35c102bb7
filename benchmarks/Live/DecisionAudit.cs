using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

/// <summary>Holds the level of each decision that a live node acted on against the ratings of the nodes that joined its cycle.</summary>
/// <remarks>
/// It learns who joined from the link messages. The nodes' own reports would not do: a node that loses a link just as its neighbours
/// decide has been counted, but goes on to the next cycle and never reports this one.
/// </remarks>
internal sealed class DecisionAudit(MeshRig mesh) : IDisposable
{
    private const double Tolerance = 3e-4;

    private readonly List<MqttProbe> probes = [];
    private readonly HashSet<(string Cycle, string Node)> joins = [];

    /// <summary>Listens to a node's broker until that stops. A message passes the brokers of both ends, so one may be down.</summary>
    public async Task ListenAsync(string node) =>
        probes.Add(await MqttProbe.ConnectAsync(mesh.Login(node), mesh.Topics.Link(to: Topics.Any, from: Topics.Any)));

    /// <summary>Notes who has joined which cycle, so that the link messages need not be kept.</summary>
    public void ReadLinks()
    {
        foreach (var heard in probes.SelectMany(probe => probe.Take()))
        {
            if (LinkCodec.TryDecode(heard.Payload, out var message) && message.Cycle is { } cycle)
            {
                joins.Add((cycle.Terms.Id.ToString(), mesh.Topics.Parse(heard.Topic).Detail));
            }
        }
    }

    public Row Check(MqttProbe site)
    {
        var actedOn = mesh.Layout.Ids
            .SelectMany(id => site.All<NodeStatus>(mesh.Topics.NodeStatus(id)).Select(status => (Node: id, Status: status)))
            .Where(report => report.Status is { DemandW: > 0, Decision: { Level: > 0, Entry.Count: > 0 } })
            .DistinctBy(report => (report.Status.Boot, report.Status.Decision!.Cycle))
            .ToList();
        ReadLinks();

        var ratings = MeshLayout.Shares(demandWatts: 8200, mesh.Layout.Ids);
        var joined = joins.ToLookup(join => join.Cycle, join => join.Node);
        List<string> wrong = [];
        foreach (var (node, status) in actedOn)
        {
            // A node that is cut off decides alone, and sends no message of that cycle.
            var members = joined[status.Decision!.Cycle].Union([node]).ToList();
            var rightWatts = members.Sum(id => ratings[id]);
            var countedWatts = status.DemandW!.Value / status.Decision.Level!.Value;
            if (Math.Abs(countedWatts - rightWatts) > Tolerance * rightWatts)
            {
                wrong.Add($"Cycle {status.Decision.Cycle} counted {countedWatts:0.#} W at {node}, for {string.Join(' ', members)}.");
            }
        }

        return new("wrong decisions", actedOn.Count > 0 ? wrong.Count : double.NaN, $"of {actedOn.Count}", Target: Target.AtMost(0))
        {
            Note = string.Join(' ', wrong.Take(10)),
        };
    }

    public void Dispose() => probes.ForEach(probe => probe.Dispose());
}
