using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Demo;

/// <summary>A demo with an unplugged converter, and a link that is cut one way.</summary>
public sealed class TroubledFleetTests(TroubledFleetTests.Fixture fleet) : IClassFixture<TroubledFleetTests.Fixture>
{
    private static readonly Topics Topics = new("f");

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    private RunningDemo Demo => fleet.Running;

    [Fact]
    public async Task A_measured_power_that_lacks_a_converter_is_not_among_the_metrics()
    {
        await Demo.UntilAsync(report => report is { ResourcesUnmeasured: 1, MeasuredW: 0 });

        var page = await Demo.Http.GetStringAsync("metrics", Cancel);

        Assert.Equal(
            ["apportion_node_measured_watts{node=\"b\"} 0", "apportion_node_measured_watts{node=\"c\"} 0"],
            page.Split('\n').Where(line => line.Contains("_measured_watts", StringComparison.Ordinal) && line[0] != '#').Order());
        Assert.Contains("\napportion_fleet_nodes_online 3\n", page);
    }

    [Fact]
    public async Task A_new_delay_leaves_a_cut_of_one_way_as_it_is()
    {
        var (cut, open) = (Topics.Link(to: "c", from: "b"), Topics.Link(to: "b", from: "c"));
        using var probe = await MqttProbe.ConnectAsync(Demo.Broker, cut, open);

        (await Demo.Http.PutAsync("api/demo/delay/1", null, Cancel)).EnsureSuccessStatusCode();
        await probe.PublishAsync(cut, "mark");
        await probe.PublishAsync(open, "mark");

        await Wait.UntilAsync(() => probe.Texts(open).Contains("mark"));
        Assert.Empty(probe.Texts(cut));
    }

    [Fact]
    public async Task A_fault_on_a_link_that_is_not_there_gets_a_warning()
    {
        using var probe = await MqttProbe.ConnectAsync(Demo.Broker);

        await probe.PublishAsync(Topics.FaultsSet, """{"link": "b>a"}""");
        await probe.PublishAsync(Topics.FaultsSet, """{"link": "a/c", "cut": true}""");

        await Wait.UntilAsync(() => Demo.Process.Error.Contains("'a/c' matches none", StringComparison.Ordinal));
        Assert.DoesNotContain("b>a", Demo.Process.Error);
    }

    public sealed class Fixture : IAsyncLifetime
    {
        private readonly TempFolder folder = new();

        public RunningDemo Running { get; private set; } = null!;

        public async ValueTask InitializeAsync() => Running = await RunningDemo.StartAsync(
        [
            "--json", "--fleet", folder.Write("fleet.yaml", $$"""
                fleet: f
                faults: [{ link: b>c, cut: true }]
                nodes:
                  a:
                    resources:
                      sound: { kind: generator, max_w: 1000 }
                      unplugged: { kind: generator, max_w: 1000, converter: { driver: line, port: '{{folder["no-device"]}}' } }
                  b: { neighbours: [a, c], resources: { sound: { kind: generator, max_w: 1000 } } }
                  c:
                """),
        ]);

        public async ValueTask DisposeAsync()
        {
            await Running.DisposeAsync();
            folder.Dispose();
        }
    }
}
