using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using static Apportion.OpenAdr.Tests.Events;

namespace Apportion.OpenAdr.Tests;

/// <summary>Aggregators as processes of their own, on a real Mosquitto.</summary>
public sealed class AggregatorTests
{
    private static readonly Topics Topics = new("f");
    private static readonly string Program = Repository.Executable("services/aggregator", "apportion-aggregator");

    [Fact]
    public async Task An_event_lies_beneath_an_operator_is_reported_once_and_runs_on_through_an_outage_and_a_restart()
    {
        using var folder = new TempFolder();
        await using var server = await StubVtn.StartAsync();
        await using var broker = await Mosquitto.StartNewAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Topics.FleetStatus);
        folder.Write("secret", StubVtn.Secret);
        var fleet = folder.Write("fleet.yaml", $$"""
            fleet: f
            broker: {{broker.Url}}
            standing_demand: 100
            openadr: { url: "{{server.Spec.Url}}", client_id: farm, client_secret_file: secret, poll_s: 0.2 }
            nodes: { a: }
            """);
        await using var first = Start("one");
        await UntilAsync(status => status.DemandSource == DemandSource.Standing);
        await using var standby = Start("two");
        await UntilAsync(status => status.Standbys == 1);

        var brief = Of("brief", Now, "PT1S", [0], "IMPORT_CAPACITY_LIMIT").With("reportDescriptors", """[{"payloadType": "USAGE"}]""");
        server.Events = [Of("long", Now, "PT1H", [-7]), Of("limit", Now, "PT1H", [9], "EXPORT_CAPACITY_LIMIT"), brief];
        await UntilAsync(status => status is { DemandSource: DemandSource.OpenAdr, DemandW: 7000, ExportLimitW: 9000 });
        await probe.PublishAsync(Topics.DemandSet, "off");
        await UntilAsync(status => status is { DemandSource: DemandSource.Standing, ExportLimitW: 9000 });
        await probe.PublishAsync(Topics.DemandSet, "resume");
        server.Events = [Of("long", Now, "PT1H", [-2]), .. server.Events[1..]];
        await UntilAsync(status => status is { DemandW: 2000, ImportLimitW: null } && !server.Reports.IsEmpty);

        // Some servers repeat in an error what they were sent.
        server.Intercept = http => StubVtn.SendAsync(http, 400, $"{StubVtn.Secret} {http.Request.Headers.Authorization}");
        await Wait.UntilAsync(() => standby.Error.Contains("known run on"), explain: standby.ToString);
        standby.Terminate();
        await standby.ExitAsync();
        await first.KillAsync();
        await UntilAsync(status => !status.Online);
        await using var restarted = Start("one");
        var afterwards = await UntilAsync(status => status.Online);

        Assert.Equal((2000, 9000), (afterwards.DemandW, afterwards.ExportLimitW));
        Assert.Equal("44", (string?)Assert.Single(server.Reports)["programID"]);
        Assert.DoesNotMatch("s3cret|t0ken", first.Error + standby.Error + File.ReadAllText(folder["one/f.openadr.json"]));

        ChildProcess Start(string data) => new(Program, ["--fleet", fleet, "--data", folder[data], "--log-level", "debug"]);

        async Task<FleetStatus> UntilAsync(Func<FleetStatus, bool> condition)
        {
            FleetStatus? latest = null;
            await Wait.UntilAsync(
                () => (latest = probe.Latest<FleetStatus>(Topics.FleetStatus)) is not null && condition(latest),
                explain: () => $"{latest}");
            return latest!;
        }
    }

    [Theory]
    [InlineData("url: 'http://vtn.example', client_secret_env: S", "loopback only")]
    [InlineData("url: 'https://farm:hunter2@vtn.example', client_secret_env: S", "without a login")]
    [InlineData("url: 'https://vtn.example', client_secret: hunter2", "holds no secret")]
    [InlineData("url: 'https://vtn.example'", "client_secret_env")]
    [InlineData("url: 'https://vtn.example', client_secret_env: S, program_id: Peak saver", "not its name")]
    public void A_fleet_file_that_would_expose_or_lack_the_secret_is_refused(string keys, string problem)
    {
        using var folder = new TempFolder();
        var path = folder.Write("fleet.yaml", $"fleet: f\nnodes: {{ a: }}\nopenadr: {{ client_id: farm, {keys} }}\n");

        var message = Assert.ThrowsAny<BadInputException>(() => FleetFile.Load(path)).Message;

        Assert.Contains(problem, message);
        Assert.DoesNotContain("hunter2", message);
    }
}
