using System.Net;
using Apportion.Contracts.Messages;
using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Service;

/// <summary>A real Mosquitto and the historian as a process of its own, in real time.</summary>
internal sealed class LiveSite(TempFolder folder, Mosquitto broker, string[] args, string[] launcher) : IAsyncDisposable
{
    public static readonly Topics Topics = new("test");

    private readonly int port = Ports.Free();
    private ChildProcess? historian;
    private Api? api;
    private bool ownsBroker = true;

    public Mosquitto Broker => broker;

    public ChildProcess Historian => historian!;

    public string Url => $"http://127.0.0.1:{port}";

    public Api Api => api ??= new(new(Url));

    /// <param name="launcher">A program and its arguments, which runs the rest of its line.</param>
    public static async Task<LiveSite> StartAsync(TempFolder folder, string[] args, params string[] launcher)
    {
        var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nmax_queued_messages 100000", persistent: true);
        folder.Write(
            "fleet.yaml", $"fleet: test\nbroker: {broker.Url}\nnodes:\n  a:\n    resources:\n      gen: {{ kind: generator, max_w: 1 }}");
        var site = new LiveSite(folder, broker, args, launcher);
        try
        {
            await site.StartHistorianAsync();
            return site;
        }
        catch
        {
            await site.DisposeAsync();
            throw;
        }
    }

    /// <summary>The same fleet and broker, which stay this site's. Its historian has yet to be started.</summary>
    public LiveSite WithAnotherHistorian(params string[] args) => new(folder, broker, args, launcher) { ownsBroker = false };

    public async Task StartHistorianAsync()
    {
        string[] line =
        [
            .. launcher, Repository.Executable("services/historian", "apportion-historian"),
            "--fleet", folder["fleet.yaml"], "--http-port", $"{port}", .. args,
        ];
        historian = new(line[0], line[1..]);
        await Wait.UntilAsync(() => historian.HasExited || historian.Error.Contains("Keeping history"), explain: historian.ToString);
        Assert.False(historian.HasExited, historian.ToString());
        await UntilHealthyAsync();
    }

    public Task UntilHealthyAsync() => Wait.UntilAsync(async () => await Api.AlarmAsync() is null, explain: Historian.ToString);

    public Task UntilAlarmAsync(string text) =>
        Wait.UntilAsync(async () => (await Api.AlarmAsync())?.Contains(text) == true, explain: Historian.ToString);

    /// <summary>Returns once the broker has them all.</summary>
    public async Task PublishAsync(params IEnumerable<ReceivedSamples> messages)
    {
        using var probe = await MqttProbe.ConnectAsync(broker.Address);
        foreach (var message in messages)
        {
            await probe.PublishAsync(Topics.NodeSamples(message.Node), Json.Encode(message.Samples));
        }
    }

    /// <summary>Waits for the values 1 to <paramref name="count"/>, and fails on a repeat or on any out of order.</summary>
    public async Task<List<(DateTimeOffset Time, double? Value)>> UntilCountedAsync(int count)
    {
        List<(DateTimeOffset Time, double? Value)> points = [];
        await Wait.UntilAsync(
            async () => (points = await Api.PointsAsync("series=a/reference_w&from=-1d")).Count >= count,
            explain: () => $"{points.Count} of {count}\n{Historian}");
        Assert.Equal(Enumerable.Range(1, count).Select(n => (double?)n), points.Select(point => point.Value));
        return points;
    }

    /// <summary>A query also shows samples that are still waiting for their commit.</summary>
    public async Task UntilCommittedAsync(int count)
    {
        await UntilCountedAsync(count);
        await Wait.UntilAsync(async () => await MetricAsync("samples_stored") == $"{count}");
    }

    public async Task<string> MetricAsync(string name) => (await Api.TextAsync("/metrics", HttpStatusCode.OK)).Split('\n')
        .Single(line => line.StartsWith($"apportion_historian_{name}", StringComparison.Ordinal))
        .Split(' ')[1];

    public async ValueTask DisposeAsync()
    {
        api?.Dispose();
        await (historian?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (ownsBroker ? broker.DisposeAsync() : ValueTask.CompletedTask);
    }
}
