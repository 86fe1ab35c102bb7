using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Apportion.Aggregator;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Apportion.Testing;
using Apportion.Web;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Cli.Tests.Live;

/// <summary>An aggregator on a real Mosquitto, and what becomes of its state file.</summary>
public sealed class StoredStateTests : IAsyncLifetime
{
    private static readonly Topics Topics = new("f");
    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private readonly TempFolder folder = new();
    private readonly Mosquitto broker = new();

    private string[] Patiently => ["--fleet", folder["fleet.yaml"], "--timeout", "60"];

    public async ValueTask InitializeAsync()
    {
        folder.Write("fleet.yaml", $"fleet: f\nbroker: {broker.Url}\ngrid: {{ export_limit_w: 3680 }}\nnodes:\n  a:\n");
        await broker.StartAsync();
    }

    [Fact]
    public async Task A_damaged_file_is_set_aside_with_an_alarm_that_the_next_command_clears()
    {
        folder.Write("f.aggregator.json", """{"v":1,"numbers_us""");
        using var aggregator = NewAggregator();
        await using var host = await StartAsync(aggregator);
        Assert.Contains(aggregator.Problems, problem => problem.Contains("set aside"));
        Assert.Equal("""{"v":1,"numbers_us""", File.ReadAllText(folder["f.aggregator.json.damaged"]));

        var limits = await Tool.RunAsync(["limits", "--export", "2kW", "--import", "500", .. Patiently]);
        var lifted = await Tool.RunAsync(["limits", "off", .. Patiently]);

        Assert.Contains("export 2000 W, import 500 W.", limits.Output);
        Assert.Contains("force: export 3680 W.", lifted.Output);
        Assert.DoesNotContain(aggregator.Problems, problem => problem.Contains("set aside"));
    }

    [Fact]
    public void A_file_of_a_newer_release_is_left_alone()
    {
        var path = folder.Write("f.aggregator.json", """{"v":2}""");

        Assert.Contains("newer release", Assert.Throws<BadInputException>(NewAggregator).Message);
        Assert.True(File.Exists(path));
    }

    [Fact]
    public async Task A_demand_that_cannot_be_stored_says_so_on_the_topic_and_over_HTTP()
    {
        Directory.CreateDirectory(folder["f.aggregator.json.new"]);
        using var aggregator = NewAggregator();
        await using var host = await StartAsync(aggregator);
        using var http = new HttpClient { BaseAddress = host.Url };
        var cancel = TestContext.Current.CancellationToken;

        var sent = await Tool.RunAsync(["demand", "500", .. Patiently]);
        using var resumed = await http.PostAsync(AggregatorPaths.Resume, content: null, cancel);

        Assert.Contains("Warning: Cannot store", sent.Output);
        Assert.StartsWith("Cannot store", (string?)(await resumed.Content.ReadFromJsonAsync<JsonObject>(cancel))!["warning"]);
    }

    [Fact]
    public async Task An_off_outlives_a_restart_under_access_rules_that_know_nothing_of_standbys()
    {
        var rules = folder.Write("acl", $"topic readwrite {Topics.Root}demand/#\ntopic readwrite {Topics.Root}fleet/#\n");
        await using var strict = await Mosquitto.StartNewAsync($"allow_anonymous true\nacl_file {rules}");
        using var probe = await MqttProbe.ConnectAsync(strict.Address, Topics.FleetStatus, Topics.DemandResult);
        var fleet = FleetFile.Load(folder["fleet.yaml"]);
        Task<ServiceHost> StartAsync() =>
            ServiceHost.StartAsync(Context, null, [new AggregatorService(fleet, strict.Address, folder.Path, Context)]);

        await using (await StartAsync())
        {
            await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.Online);
            await probe.PublishAsync(Topics.DemandSet, "3000");
            await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.DemandW == 3000);
        }

        await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => !status.Online);
        await strict.PublishAsync(Topics.DemandSet, "off");
        await strict.PublishAsync(Topics.DemandSet, "2000");
        probe.Clear();
        await using var restarted = await StartAsync();

        Assert.Null((await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.Online)).DemandW);
        await probe.UntilAsync<DemandResult>(Topics.DemandResult, result => result.Reason?.Contains("waited") == true);
    }

    public async ValueTask DisposeAsync()
    {
        await broker.DisposeAsync();
        folder.Dispose();
    }

    private AggregatorService NewAggregator() => new(FleetFile.Load(folder["fleet.yaml"]), broker.Address, folder.Path, Context);

    private async Task<ServiceHost> StartAsync(AggregatorService aggregator)
    {
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.FleetStatus);
        var host = await ServiceHost.StartAsync(Context, WebServer.OnFreePort(), [aggregator]);
        await probe.UntilAsync<FleetStatus>(Topics.FleetStatus, status => status.Online);
        return host;
    }
}
