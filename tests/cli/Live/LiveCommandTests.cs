using System.Text;
using Apportion.Aggregator;
using Apportion.Cli.Live;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Apportion.Node;
using Apportion.Testing;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Cli.Tests.Live;

/// <summary><c>demand</c> and <c>status</c> against the real services on a real Mosquitto.</summary>
public sealed class LiveCommandTests : IAsyncLifetime
{
    private static readonly Topics Topics = new("pair");
    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly TempFolder folder = new();
    private readonly Mosquitto broker = new();

    private string FleetPath => folder["fleet.yaml"];

    // An answer that comes is never waited for in full.
    private string[] Patiently => ["--fleet", FleetPath, "--timeout", "60"];

    public async ValueTask InitializeAsync()
    {
        folder.Write("fleet.yaml", $$"""
            fleet: pair
            broker: {{broker.Url}}
            nodes:
              a: { neighbours: [b], resources: { store: { kind: battery, min_w: -1000, max_w: 1000 } } }
              b: { resources: { store: { kind: battery, min_w: -3000, max_w: 3000 } } }
            """);
        await broker.StartAsync();
    }

    [Fact]
    public async Task A_negative_demand_is_confirmed_and_then_shows_in_the_status()
    {
        await using var host = await StartFleetAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.FleetStatus);
        await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.NodesOnline == 2);

        var result = await Tool.JsonAsync(["demand", "-2", "kW", "--duration", "600", .. Patiently]);
        await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.ReferenceW is > -2001 and < -1999);
        var status = await Tool.JsonAsync(["status", .. Patiently]);
        var table = await Tool.RunAsync(["status", .. Patiently]);

        Assert.Equal(-2000, result.Number("watts"));
        Assert.Equal(TimeSpan.FromMinutes(10), (DateTimeOffset)result["until"]! - (DateTimeOffset)result["start"]!);
        Assert.Equal(-2000, status.Number("demand_w"));
        Assert.Equal(-1500, status.Number("nodes.b.reference_w"), tolerance: 1);
        Assert.Matches(@"\na +dispatching +-500 W", table.Output);
    }

    [Fact]
    public async Task A_demand_that_the_aggregator_refuses_gets_its_reason_and_exit_code_2()
    {
        await using var host = await StartFleetAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.FleetStatus);
        await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.Online);

        var outcome = await Tool.RunAsync(["demand", "500", "--until", "2020-01-01T00:00:00Z", .. Patiently]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Matches("^Refused: .*2020-01-01", outcome.Error);
    }

    [Fact]
    public async Task The_answer_to_another_users_demand_is_no_confirmation()
    {
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.DemandSet);

        var running = Tool.RunAsync("demand", "500", "--fleet", FleetPath, "--timeout", "2");
        await Wait.UntilAsync(() => probe.Heard.Count > 0);
        await probe.PublishAsync(Topics.DemandResult, Json.Encode(new DemandResult { Accepted = true, Id = "other", Watts = 500 }));

        var outcome = await running;
        Assert.Equal((1, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("not confirmed", outcome.Error);
    }

    [Fact]
    public async Task A_retained_status_that_has_outlived_its_sender_is_not_shown_as_the_present()
    {
        var then = DateTimeOffset.UnixEpoch;
        var fleet = new FleetStatus { Online = true, ReferenceW = 1234, Entry = [], Time = then };
        var node = new NodeStatus
        {
            State = NodeState.Dispatching,
            ReferenceW = 1234,
            Neighbours = [],
            Resources = [],
            Boot = "1",
            Sequence = 1,
            Time = then,
        };
        await broker.PublishAsync(Topics.FleetStatus, Encoding.UTF8.GetString(Json.Encode(fleet)), retain: true);
        await broker.PublishAsync(Topics.NodeStatus("a"), Encoding.UTF8.GetString(Json.Encode(node)), retain: true);

        var outcome = await Tool.RunAsync("status", "--fleet", FleetPath, "--timeout", "1");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches(@"\na +offline +unknown", outcome.Output);
        Assert.DoesNotContain("1234", outcome.Output);
    }

    [Fact]
    public void A_measured_total_that_leaves_out_silent_converters_says_so()
    {
        var status = new FleetStatus { Online = true, MeasuredW = 900, Entry = [], Time = DateTimeOffset.UnixEpoch };
        static string Summary(FleetStatus status) => StatusCommand.Summary(new(status, "pair", new Dictionary<string, NodeStatus>()));

        Assert.Matches("Measured +900 W\n", Summary(status));
        Assert.Matches("Measured +900 W, without 2 silent converters\n", Summary(status with { ResourcesUnmeasured = 2 }));
    }

    [Theory]
    [InlineData("12,5", 2, "comma")]
    [InlineData("7 000", 2, "not a power")]
    [InlineData("500 --duraton 5", 2, "no option --duraton")]
    [InlineData("500 --start 2030-01-01T12:00", 2, "with a zone")]
    [InlineData("500", 1, "broker")]
    public async Task Wrong_input_or_a_missing_broker_gets_one_plain_line(string words, int exitCode, string expected)
    {
        await broker.StopAsync();

        var outcome = await Tool.RunAsync(["demand", .. words.Split(' '), .. Patiently]);

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(expected, Assert.Single(outcome.Error.Trim().Split('\n')));
    }

    public async ValueTask DisposeAsync()
    {
        await broker.DisposeAsync();
        folder.Dispose();
    }

    private Task<ServiceHost> StartFleetAsync()
    {
        var fleet = FleetFile.Load(FleetPath);
        var nodes = fleet.Nodes.Select(node => new NodeService(fleet, node, fleet.Broker, Context));
        return ServiceHost.StartAsync(Context, null, [new AggregatorService(fleet, fleet.Broker, folder.Path, Context), .. nodes]);
    }
}
