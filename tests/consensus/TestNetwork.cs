using Apportion.Consensus.Demands;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Tests;

/// <summary>A few nodes wired together, each hop taking 10 ms, with every message in the test's hands.</summary>
internal sealed class TestNetwork
{
    private static readonly TimeSpan Hop = TimeSpan.FromMilliseconds(10);

    private readonly Dictionary<string, ConsensusNode> nodes = [];
    private readonly string[] links;
    private List<(string From, string To, LinkMessage Message)> inFlight = [];
    private ulong boots;
    private long demands;

    /// <param name="links">Pairs of one-letter nodes: <c>"ab bc"</c> is a chain of three, each offering 0 to 1000 W.</param>
    public TestNetwork(string links, ConsensusSettings? settings = null)
    {
        this.links = links.Split(' ');
        foreach (var id in links.Where(char.IsLetter).Distinct())
        {
            Start($"{id}", settings);
        }
    }

    public TimeSpan Now { get; private set; }

    /// <summary>Directions, such as <c>"ab"</c>, in which nothing arrives.</summary>
    public HashSet<string> Cut { get; } = [];

    public List<(string From, string To, LinkMessage Message)> Sent { get; } = [];

    public List<(string Node, ConsensusEvent Event)> Events { get; } = [];

    public double TotalWatts => nodes.Values.Sum(node => node.Dispatch.Watts ?? 0);

    public ConsensusNode this[string id] => nodes[id];

    /// <summary>Runs until the first decision, with a demand entering at <c>a</c> for ten minutes.</summary>
    public static TestNetwork Serving(string links, double watts, ConsensusSettings? settings = null)
    {
        var network = new TestNetwork(links, settings);
        network.Ask(watts, "a");
        network.Run(4);
        Assert.Equal(watts, network.TotalWatts, 1.0);
        network.Events.Clear();
        return network;
    }

    public void Start(string id, ConsensusSettings? settings = null, params string[] moreNeighbours)
    {
        var neighbours =
            links.Where(link => link.Contains(id, StringComparison.Ordinal)).Select(link => link.Replace(id, "", StringComparison.Ordinal));
        nodes[id] = new ConsensusNode(id, ++boots, neighbours.Where(peer => peer != "").Concat(moreNeighbours), settings ?? new(), Now)
        {
            Offer = new Offer(0, Tier3Watts: 1000),
        };
        nodes[id].Connected(1, Now);
    }

    public void Remove(string id) => nodes.Remove(id);

    public void Ask(double? watts, string entry, double seconds = 600)
    {
        var demand = new Demand(++demands, watts, [.. entry.Select(id => $"{id}")], TimeSpan.FromSeconds(seconds));
        foreach (var id in demand.Entry)
        {
            nodes.GetValueOrDefault(id)?.Receive(demand, Now);
        }
    }

    public bool IsUp(string node, string peer) => nodes[node].Links.Any(link => link.Peer == peer && link.IsUp);

    public List<T> EventsOf<T>(string node) => [.. Events.Where(entry => entry.Node == node).Select(entry => entry.Event).OfType<T>()];

    public void Run(double seconds, Action? eachHop = null)
    {
        for (var end = Now + TimeSpan.FromSeconds(seconds); Now < end;)
        {
            Now += Hop;
            (var arriving, inFlight) = (inFlight, []);
            foreach (var (from, to, message) in arriving.Where(sent => !Cut.Contains(sent.From + sent.To)))
            {
                nodes.GetValueOrDefault(to)?.Receive(from, message, Now);
            }

            foreach (var (id, node) in nodes)
            {
                node.Advance(Now);
                inFlight.AddRange(node.Output.Messages.Select(sent => (id, sent.To, sent.Message)));
                Events.AddRange(node.Output.Events.Select(happening => (id, happening)));
                node.Output.Clear();
            }

            Sent.AddRange(inFlight);
            eachHop?.Invoke();
        }
    }
}
