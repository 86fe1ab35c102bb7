using Apportion.Testing;

namespace Apportion.Profiles.Tests.Service;

public class PvProfileProcessTests
{
    private const string House = "apportion/f/node/a/resource/house/set";

    private static readonly string Program = Repository.Executable("services/pv-profile", "apportion-pv-profile");

    [Fact]
    public async Task It_plays_a_load_over_mosquitto_through_a_restart_and_stops_when_told()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        folder.Write("house.csv", "Zeit;Last (kW)\n00:00;0,25\n00:01;1,5\n");
        await using var service = new ChildProcess(Program, ["--fleet", WriteFleet(folder, broker.Url), "--speed", "120"]);

        await HearsBothValuesAsync(broker, service);
        await broker.RestartAsync();
        await HearsBothValuesAsync(broker, service);

        service.Terminate();
        Assert.Equal(0, await service.ExitAsync());
    }

    [Fact]
    public async Task A_missing_file_is_one_line_and_exit_code_2()
    {
        using var folder = new TempFolder();
        await using var service = new ChildProcess(Program, ["--fleet", WriteFleet(folder, $"mqtt://127.0.0.1:{Ports.Free()}")]);

        Assert.Equal(2, await service.ExitAsync());
        Assert.Contains("house.csv: cannot read the time series", Assert.Single(service.ErrorLines));
    }

    private static string WriteFleet(TempFolder folder, string broker) =>
        folder.Write(
            "fleet.yaml",
            $"fleet: f\nbroker: {broker}\nnodes:\n  a:\n    resources:\n      house: {{ kind: load, profile: house.csv }}\n");

    private static async Task HearsBothValuesAsync(Mosquitto broker, ChildProcess service)
    {
        using var probe = await MqttProbe.ConnectAsync(broker.Address, House);
        await Wait.UntilAsync(() => probe.Texts(House).ToHashSet().SetEquals(["250", "1500"]), explain: service.ToString);
    }
}
