using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.SystemTests;

/// <summary>The paper's ring of six as separate processes on a real Mosquitto, each node on a pseudo-terminal of its own.</summary>
internal sealed class LiveFleet : IAsyncDisposable
{
    public const string Aggregator = "aggregator";

    private static readonly int[] RatedWatts = [1500, 1000, 1000, 1200, 1500, 2000];

    private readonly TempFolder folder = new();
    private readonly Dictionary<string, ChildProcess> processes = [];
    private readonly Dictionary<string, SerialTap> taps = [];
    private readonly Dictionary<string, int> ports = Ids.Append(Aggregator).ToDictionary(name => name, _ => Ports.Free());
    private MqttProbe? probe;

    public static IReadOnlyList<string> Ids { get; } = ["lis1", "lis2", "lis3", "lis4", "lis5", "lis6"];

    /// <summary>The references of lis1 to lis6 for 7000 W with 1000 W of PV.</summary>
    public static double[] PaperShares => [1250, 1000, 833.33, 1000, 1250, 1666.67];

    public Topics Topics { get; } = new("paper");

    public Mosquitto Broker { get; } = new();

    /// <summary>Hears every status, result and sample.</summary>
    public MqttProbe Probe => probe!;

    public string FleetFile => folder["fleet.yaml"];

    /// <summary>The latest reference on each serial line. A node that has died leaves its last one standing.</summary>
    public double[] References => [.. Ids.Select(id => taps[id].Watts)];

    /// <summary>The process of a node, or of <see cref="Aggregator"/>.</summary>
    public ChildProcess this[string name] => processes[name];

    /// <summary>Returns once the aggregator sees all six nodes, with no demand.</summary>
    /// <param name="settings">Further top-level lines of the fleet file, such as <c>lease_s: 6</c>.</param>
    public static async Task<LiveFleet> StartAsync(string settings = "entry: [lis2]")
    {
        var fleet = new LiveFleet();
        try
        {
            await fleet.BringUpAsync(settings);
            return fleet;
        }
        catch
        {
            await fleet.DisposeAsync();
            throw;
        }
    }

    public SerialTap Tap(string id) => taps[id];

    public Uri Url(string name, string path) => new($"http://127.0.0.1:{ports[name]}{path}");

    /// <summary>Starts a node or the aggregator, or starts it again after its end.</summary>
    public void Start(string name)
    {
        Assert.False(processes.TryGetValue(name, out var running) && !running.HasExited, $"{name} is still running.");
        string[] role = name == Aggregator ? [Aggregator] : ["node", "--id", name];
        processes[name] = ChildProcess.Apportion([.. role, "--fleet", FleetFile, "--http-port", $"{ports[name]}"]);
    }

    /// <summary>The probe does not outlive a restart of the broker.</summary>
    public async Task ReconnectProbeAsync()
    {
        probe?.Dispose();
        probe = await MqttProbe.ConnectAsync(
            Broker.Address, Topics.Root + "fleet/+", Topics.DemandResult, Topics.NodeStatus(Topics.Any), Topics.NodeSamples(Topics.Any));
    }

    /// <summary>Publishes a demand with <c>mosquitto_pub</c>, and returns the aggregator's answer.</summary>
    public async Task<DemandResult> DemandAsync(string payload, bool retain = false)
    {
        IReadOnlyList<DemandResult> Results() => Probe.All<DemandResult>(Topics.DemandResult);
        var answered = Results().Count;
        await Broker.PublishAsync(Topics.DemandSet, payload, retain);
        await Wait.UntilAsync(() => Results().Count > answered, explain: ToString);
        return Results()[answered];
    }

    /// <summary>Says how much PV lis2 has. The node forgets it after a minute.</summary>
    public Task SunAsync(double watts) => Broker.PublishAsync(Topics.ResourceSet("lis2", "roof"), $"{watts}");

    /// <summary>Asks for 7000 W with 1000 W of PV, and waits for <see cref="PaperShares"/>.</summary>
    public async Task DispatchPaperAsync()
    {
        await SunAsync(1000);
        Assert.True((await DemandAsync("7000")).Accepted);
        await UntilReferencesAsync(PaperShares);
    }

    /// <summary>Whether each line, and their total, is within 1 W. NaN stands for a node that does not count.</summary>
    public bool Carries(params double[] watts) =>
        References.Zip(watts).Where(pair => !double.IsNaN(pair.Second)).Select(pair => pair.First - pair.Second).ToList() is var errors
        && errors.Append(errors.Sum()).All(error => Math.Abs(error) <= 1);

    public Task UntilReferencesAsync(double[] watts, TimeSpan? within = null) =>
        Wait.UntilAsync(() => Carries(watts), within, ToString, $"the lines carry {string.Join(", ", watts)}");

    public override string ToString() =>
        $"The lines carry {string.Join(", ", References)}.\n"
        + string.Join('\n', processes.Select(entry => $"[{entry.Key}]\n{entry.Value.Error}"));

    public async ValueTask DisposeAsync()
    {
        probe?.Dispose();
        foreach (var part in processes.Values.Concat<IAsyncDisposable>(taps.Values).Append(Broker))
        {
            await part.DisposeAsync();
        }

        folder.Dispose();
    }

    private async Task BringUpAsync(string settings)
    {
        var nodes = Ids.Select((id, index) => $$"""
              {{id}}:
                neighbours: [{{Ids[(index + 1) % Ids.Count]}}]
                converter: { driver: line, port: {{id}}.tty }
                resources: { {{(id == "lis2" ? "roof: { kind: pv" : "gen: { kind: generator")}}, max_w: {{RatedWatts[index]}} } }
            """);
        folder.Write("fleet.yaml", $"fleet: paper\nbroker: {Broker.Url}\n{settings}\nnodes:\n{string.Join('\n', nodes)}\n");
        await Broker.StartAsync();
        await ReconnectProbeAsync();
        foreach (var id in Ids)
        {
            taps[id] = await SerialTap.StartAsync(folder[$"{id}.tty"]);
        }

        Ids.Append(Aggregator).ToList().ForEach(Start);
        await Wait.UntilAsync(() => Probe.Latest<FleetStatus>(Topics.FleetStatus) is { NodesOnline: 6 }, explain: ToString);
    }
}
