namespace Apportion.Testing.Meshes;

/// <summary>A ring of up to six nodes with the paper's ratings. lis2 stands for its PV in full sun: 1000 W, used first.</summary>
public sealed record MeshLayout
{
    public const string Fleet = "paper";

    private static readonly int[] RatingsWatts = [1500, 1000, 1000, 1200, 1500, 2000];

    public int Size { get; init; } = RatingsWatts.Length;

    /// <summary>One more link, across the ring.</summary>
    public (string From, string To)? Chord { get; init; }

    public bool Secure { get; init; } = true;

    /// <summary>Whether the links go through <c>apportion relay</c>, which the fleet file's <c>faults</c> need.</summary>
    public bool Relayed { get; init; }

    /// <summary>Further top-level lines of the fleet file, such as <c>faults: [{ link: "*", delay_ms: 20 }]</c>.</summary>
    public string Settings { get; init; } = "";

    /// <summary>By node id, the value of its <c>converter</c>. The others are simulated.</summary>
    public IReadOnlyDictionary<string, string> Converters { get; init; } = new Dictionary<string, string>();

    public IReadOnlyList<string> Ids => [.. Enumerable.Range(1, Size).Select(number => $"lis{number}")];

    /// <summary>Each node's reference by the paper's Theorem 3.1, for a demand within reach of the nodes named.</summary>
    public static Dictionary<string, double> Shares(double demandWatts, IEnumerable<string> ids, double sunWatts = 1000)
    {
        var ratings = ids.Where(id => id != "lis2").ToDictionary(id => id, id => (double)RatingsWatts[id[^1] - '1']);
        var (sun, total) = (Math.Min(demandWatts, sunWatts), ratings.Values.Sum());
        return ratings.Select(node => (node.Key, node.Value * (demandWatts - sun) / total)).Append(("lis2", sun)).ToDictionary();
    }

    internal string FleetFile(Func<string, string> brokerOf) => string.Join('\n',
    [
        $"fleet: {Fleet}",
        $"broker: {brokerOf(MeshRig.Site)}",
        "entry: [lis2]",
        Settings,
        "nodes:",
        .. Ids.Select((id, index) => $$"""
              {{id}}:
                broker: {{brokerOf(id)}}
                neighbours: [{{string.Join(", ", NeighboursNamedBy(index))}}]
                converter: {{Converters.GetValueOrDefault(id, "{ driver: simulated }")}}
                resources:
                  gen: { kind: generator, max_w: {{RatingsWatts[index]}}, stale_s: 3600{{(id == "lis2" ? ", priority: 1" : "")}} }
            """),
    ]);

    private IEnumerable<string> NeighboursNamedBy(int index) =>
        new[] { Ids[(index + 1) % Size], Chord?.From == Ids[index] ? Chord?.To : null }.OfType<string>().Except([Ids[index]]);
}
