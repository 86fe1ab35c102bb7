using Apportion.Testing;

namespace Apportion.Cli.Tests.Live;

public sealed class AggregatorMetricsTests
{
    [Fact]
    public async Task An_aggregator_that_has_lost_its_broker_does_not_say_how_many_nodes_are_online()
    {
        using var folder = new TempFolder();
        await using var broker = new Mosquitto();
        await broker.StartAsync();
        var (fleet, port) = (folder.Write("fleet.yaml", $"{{ fleet: f, broker: '{broker.Url}', nodes: {{ a: }} }}"), Ports.Free());
        await using var aggregator = ChildProcess.Apportion(
            "aggregator", "--fleet", fleet, "--data", folder.Path, "--http-port", $"{port}");
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new($"http://127.0.0.1:{port}") };
        async Task<bool> ShowsAsync(string path, string text) => (await http.GetStringAsync(path)).Contains(text, StringComparison.Ordinal);
        await Wait.UntilAsync(() => Ports.AnswersAsync(port), explain: aggregator.ToString);
        await Wait.UntilAsync(() => ShowsAsync("api/fleet", "\"online\":true"));
        await Wait.UntilAsync(() => ShowsAsync("metrics", "\napportion_fleet_nodes_online 0\n"));

        await broker.KillAsync();
        await Wait.UntilAsync(() => ShowsAsync("api/fleet", "\"online\":false"));

        Assert.False(await ShowsAsync("metrics", "apportion_fleet_nodes_online"));
    }
}
