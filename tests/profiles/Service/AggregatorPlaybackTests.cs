using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Profiles.Tests.Service;

public class AggregatorPlaybackTests
{
    private const string Status = "apportion/f/fleet/status";

    private static readonly string Program = Repository.Executable("services/aggregator", "apportion-aggregator");

    [Fact]
    public async Task Off_outlives_the_process_and_only_a_replay_lifts_it()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, Status);
        var fleet = folder.Write("fleet.yaml", $"fleet: f\nbroker: {broker.Url}\nnodes:\n  a:\n");
        var schedule = folder.Write("daily.csv", "time,kW\n00:00,2\n12:00,2\n");
        string[] flags = ["--fleet", fleet, "--signal", schedule, "--base-w", "500", "--loop"];

        await using (var first = new ChildProcess(Program, flags))
        {
            await Wait.UntilAsync(() => probe.Latest<FleetStatus>(Status)?.DemandW == 2500, explain: first.ToString);
            await broker.PublishAsync("apportion/f/demand/set", "off");
            await Wait.UntilAsync(() => probe.Latest<FleetStatus>(Status)?.DemandW is null, explain: first.ToString);
        }

        await using (var second = new ChildProcess(Program, flags))
        {
            await Wait.UntilAsync(() => second.Error.Contains("is over. Restart with --replay"), explain: second.ToString);
        }

        await using var third = new ChildProcess(Program, [.. flags, "--replay"]);
        await Wait.UntilAsync(() => probe.Latest<FleetStatus>(Status)?.DemandW == 2500, explain: third.ToString);
    }
}
