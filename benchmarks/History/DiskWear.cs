using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.History;

internal sealed class DiskWear : Benchmark
{
    /// <summary>One round of the historian's maintenance and one save of the site's broker.</summary>
    private static readonly TimeSpan Length = TimeSpan.FromMinutes(30);

    public override string Name => "history-wear";

    public override string Summary =>
        "30 minutes of the ring of 6 with its sun changing each second and a reader of history: what each process writes, scaled to a day";

    public override bool IsLong => true;

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        await using var mesh = new ProcessMesh(new() { Secure = false });
        await mesh.StartBrokersAsync();
        var port = Ports.Free();
        await mesh.StartServiceAsync("historian", "--http-port", $"{port}");
        await mesh.StartServiceAsync("aggregator");
        await Task.WhenAll(mesh.Layout.Ids.Select(mesh.StartNodeAsync));
        using var user = await MqttProbe.ConnectAsync(mesh.Login(MeshRig.Site), mesh.Topics.FleetStatus);
        await user.UntilAsync<FleetStatus>(mesh.Topics.FleetStatus, status => status.NodesOnline == mesh.Layout.Size);
        await user.PublishAsync(mesh.Topics.DemandSet, """{"watts": 4000, "duration_s": 3600}""");

        (string Name, ChildProcess Process, Target? Target)[] watched =
        [
            ("historian, on SQLite", mesh.Service("historian"), Target.AtMost(1000)),
            ("aggregator", mesh.Service("aggregator"), null),
            ("a node", mesh.Service("lis2"), null),
            ("the site's broker", mesh.Broker(MeshRig.Site), null),
            ("a node's broker", mesh.Broker("lis2"), null),
        ];
        var before = Array.ConvertAll(watched, one => BytesWritten(one.Process));
        var agesS = await RunFleetAsync(mesh, user, port);
        foreach (var ((name, process, target), bytes) in watched.Zip(before))
        {
            yield return new(name, (BytesWritten(process) - bytes) / 1e6 * (TimeSpan.FromDays(1) / Length), "MB a day", Target: target);
        }

        yield return new("age of the newest sample in a query, median", agesS.Median(), "s", Target: Target.AtMost(2));
    }

    /// <summary>Gives the age of the newest sample in each answer of the historian.</summary>
    private static async Task<List<double>> RunFleetAsync(ProcessMesh mesh, MqttProbe user, int port)
    {
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://127.0.0.1:{port}") };
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), TimeProvider.System);
        var (started, agesS) = (TimeProvider.System.GetTimestamp(), new List<double>());
        while (await timer.WaitForNextTickAsync() && TimeProvider.System.GetElapsedTime(started) is var elapsed && elapsed < Length)
        {
            // As steep as the paper's sunrise: 1000 W in three hours.
            var update = FormattableString.Invariant($$"""{"max_w": {{500 + (1000 * elapsed.TotalHours / 3):F1}}}""");
            await user.PublishAsync(mesh.Topics.ResourceSet("lis2", "gen"), Encoding.UTF8.GetBytes(update));
            var rows = (await http.GetStringAsync("/api/history?series=fleet/measured_w&from=-2m&format=csv")).TrimEnd().Split('\n');
            var newest = rows.Length > 1 ? DateTimeOffset.Parse(rows[^1].Split(',')[0], null) : DateTimeOffset.UnixEpoch;
            agesS.Add((TimeProvider.System.GetUtcNow() - newest).TotalSeconds);
        }

        return agesS;
    }

    /// <summary>What Linux has sent or will send to the disk for it, in whole pages. A file system's own journal is not in it.</summary>
    private static long BytesWritten(ChildProcess process)
    {
        const string Field = "write_bytes:";
        var line = File.ReadLines($"/proc/{process.Id}/io").Single(line => line.StartsWith(Field, StringComparison.Ordinal));
        return long.Parse(line[Field.Length..], provider: null);
    }
}
