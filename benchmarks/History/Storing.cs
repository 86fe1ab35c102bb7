using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Historian;
using Apportion.Historian.Storage;
using Apportion.Hosting;
using Apportion.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Benchmarks.History;

internal sealed class Storing : Benchmark
{
    private const int Messages = 42_000;

    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    /// <summary>What a node with one battery sends.</summary>
    private static readonly string[] Quantities =
        [.. SeriesNames.OfNode, .. SeriesNames.OfResource.Select(quantity => $"store/{quantity}")];

    public override string Name => "history-store";

    public override string Summary =>
        "a backlog on Mosquitto is decoded, committed and acknowledged. Baseline: bare inserts of the same rows, with no broker.";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        using var folder = new TempFolder();
        await using var postgres = new Postgres();
        var files = 0;
        (string Name, Func<Task<string>> NewDatabase)[] engines =
            [("SQLite", () => Task.FromResult(folder[$"{files++}.db"])), ("PostgreSQL", postgres.NewDatabaseAsync)];

        foreach (var (engine, newDatabase) in engines)
        {
            foreach (var nodes in new[] { 6, 250 })
            {
                var samples = Messages * Quantities.Length;
                var bare = await InsertAsync(await newDatabase(), nodes);
                var whole = await DrainAsync(await newDatabase(), nodes);
                yield return new(
                    $"{engine}, {nodes} nodes", samples / whole.Wall.TotalSeconds, "samples/s", samples / bare.Wall.TotalSeconds,
                    Target.AtLeast(50_000))
                {
                    Note = $"{Row.Format(samples / whole.Cpu.TotalSeconds)} per second of the historian's CPU",
                };
            }
        }
    }

    private static async Task<Timing> InsertAsync(string location, int nodes)
    {
        using var database = Database.Open(location, "bench");
        using var session = database.OpenWriter();
        var rows = Enumerable.Range(0, Messages * Quantities.Length)
            .Select(n => new SampleRow(n % (nodes * Quantities.Length), n / (nodes * Quantities.Length) * 1000L, n * 0.1));
        return await Timing.OfAsync(() => Task.Run(() =>
        {
            foreach (var some in rows.Chunk(4096 * Quantities.Length))
            {
                session.Transact(() => session.InsertSamples(some));
            }
        }));
    }

    private static async Task<Timing> DrainAsync(string location, int nodes)
    {
        await using var broker = await Mosquitto.StartNewAsync($"allow_anonymous true\nmax_queued_messages {2 * Messages}");
        var fleet = new Fleet { Name = "bench", Nodes = [], Broker = broker.Address };

        // A first run leaves the session in which the broker then keeps the backlog.
        await SubscribeAsync(fleet, location);
        using (var probe = await MqttProbe.ConnectAsync(broker.Address))
        {
            var (topics, now) = (new Topics(fleet.Name), TimeProvider.System.GetUtcNow());
            foreach (var n in Enumerable.Range(0, Messages))
            {
                await probe.PublishAsync(topics.NodeSamples($"n{n % nodes}"), Json.Encode(Message(1 + (n / nodes), now.AddHours(-3))));
            }
        }

        using var database = Database.OpenToRead(location);
        using var session = database.OpenReader();
        long? Stored() => session.Scalar("SELECT CAST(SUM(last_sequence) AS BIGINT) FROM boots");

        // The clock starts at the first commit: before it the historian waits a fixed time for live statuses, of which there are none.
        using var historian = new HistorianService(fleet, new(location), Context);
        await using var host = await ServiceHost.StartAsync(Context, null, [historian]);
        long before = 0;
        await Wait.UntilAsync(() => (before = Stored() ?? 0) > 0);
        var rest = await Timing.OfAsync(() => Wait.UntilAsync(() => Stored() == Messages));
        var share = (double)(Messages - before) / Messages;
        return session.Scalar("SELECT COUNT(*) FROM history") == Messages * Quantities.Length
            ? new(rest.Wall / share, rest.Cpu / share)
            : throw new InvalidOperationException("Not every sample was stored once.");
    }

    private static async Task SubscribeAsync(Fleet fleet, string location)
    {
        using var historian = new HistorianService(fleet, new(location), Context);
        await using var host = await ServiceHost.StartAsync(Context, null, [historian]);
        await Wait.UntilAsync(() => historian.Problems.Count == 0);
    }

    private static Samples Message(int second, DateTimeOffset began) => new()
    {
        Boot = "boot",
        Sequence = second,
        Time = began.AddSeconds(second),
        UptimeS = second,
        Values = Quantities.ToDictionary(name => name, name => (double?)(1000 * Math.Sin(second + name.Length))),
        Cycles = [],
        Events = [],
    };
}
