using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Apportion.Testing.Meshes;

namespace Apportion.Benchmarks.Live;

internal sealed class FrequencyReaction : Benchmark
{
    private const int Rounds = 60;
    private const int WarmUp = 10;
    private const double DemandWatts = 4000;
    private const double WattsPerHz = 6000;

    private const string Settings = """
        faults: [{ link: "*", delay_ms: 100 }]
        consensus: { solver: sweep }
        frequency_curve: [[49.5, 3000], [50.5, -3000]]
        """;

    /// <summary>Long enough for the reports of one change to have gone out before the next.</summary>
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(130);

    public override string Name => "live-frequency";

    public override string Summary =>
        "from a new frequency on each node's topic to the last serial frame, on a ring of 6 with 100 ms links, against a new demand";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var layout = new MeshLayout { Relayed = true, Settings = Settings };
        await using var mesh = new ProcessMesh(layout);
        await using var lines = await SerialWatch.StartAsync(mesh.Folder, layout.Ids);
        mesh.Layout = layout with { Converters = layout.Ids.ToDictionary(id => id, id => $"{{ driver: line, port: {lines.PortOf(id)} }}") };
        var native = await NativeNode.BuildAsync();
        await mesh.StartBrokersAsync();
        await mesh.StartServiceAsync("aggregator");
        foreach (var id in layout.Ids)
        {
            mesh.StartNode(id, native);
        }

        using var user = await BareClient.ConnectAsync(mesh.Login(MeshRig.Site));
        var worstMissWatts = 0.0;

        // The first is sent until it arrives, for bridges and subscriptions take a while to stand.
        var first = ArrivalOf(DemandWatts);
        await Wait.UntilAsync(async () => await Task.WhenAny(first, AskAndWaitAsync()) == first);

        var demands = await TimeAsync(swing => AskAsync(DemandWatts + swing));
        await AskAsync(DemandWatts);
        await ArrivalOf(DemandWatts).WaitAsync(Wait.DefaultTimeout);
        worstMissWatts = 0;
        var frequencies = await TimeAsync(swing => SetFrequencyAsync(50 - (swing / WattsPerHz)));

        yield return new("median", frequencies.Median(), "ms", demands.Median(), Target.AtMostTimesBaseline(0.1));
        yield return new("slowest", frequencies.Max(), "ms", demands.Max());
        yield return new("worst miss of the total against the curve", worstMissWatts, "W", Target: Target.AtMost(1));

        Task AskAsync(double watts) => user.PublishAsync(mesh.Topics.DemandSet, Encoding.ASCII.GetBytes($"{watts}"));

        Task AskAndWaitAsync() => Task.WhenAll(AskAsync(DemandWatts), Task.Delay(TimeSpan.FromSeconds(1), TimeProvider.System));

        Task SetFrequencyAsync(double hz) =>
            Task.WhenAll(layout.Ids.Select(id => user.PublishAsync(mesh.Topics.FrequencySet(id), new FrequencyUpdate(hz).Encode())));

        // A line has moved when it is within 20 W of its share. The miss of the total is measured apart from that.
        Task<long> ArrivalOf(double totalWatts)
        {
            var shares = MeshLayout.Shares(totalWatts, layout.Ids);
            return lines.UntilAsync(onLines =>
            {
                var haveMoved = shares.All(share => Math.Abs(onLines[share.Key] - share.Value) < 20);
                worstMissWatts = haveMoved ? Math.Max(worstMissWatts, Math.Abs(onLines.Values.Sum() - totalWatts)) : worstMissWatts;
                return haveMoved;
            });
        }

        async Task<List<double>> TimeAsync(Func<double, Task> moveBy)
        {
            List<double> milliseconds = [];
            for (var round = 0; round < WarmUp + Rounds; round++)
            {
                await Task.Delay(Rest, TimeProvider.System);
                var swingWatts = (round % 2 == 0 ? 2000 : -2000) + round;
                var arrival = ArrivalOf(DemandWatts + swingWatts);
                var sent = TimeProvider.System.GetTimestamp();
                await moveBy(swingWatts);
                milliseconds.Add(TimeProvider.System.GetElapsedTime(sent, await arrival.WaitAsync(Wait.DefaultTimeout)).TotalMilliseconds);
            }

            return milliseconds[WarmUp..];
        }
    }
}
