using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Deployment.Tests.Mesh;

/// <summary>A secure mesh lets a meter and a node's device through on the topics that the fleet file names, and no more.</summary>
public sealed class DeviceAccessTests
{
    private const string Meter = "shellypro3em/status/em:0";

    [Fact]
    public async Task Devices_reach_their_services_with_their_own_certificates_and_nothing_else()
    {
        await using var mesh = new ProcessMesh(new()
        {
            Size = 3,
            Settings = $"grid: {{ meter: {{ topic: '{Meter}', positive: export }} }}",
            Converters = new Dictionary<string, string>
            {
                ["lis1"] = "{ driver: mqtt, refresh_s: 0.5, read: { power: { topic: gen set/power } }, "
                    + "write: { set: { topic: gen set/limit, value: watts } } }",
            },
        });
        await mesh.StartBrokersAsync();
        await Task.WhenAll(mesh.StartServiceAsync("aggregator", "--data", mesh.Folder["data"]), mesh.StartNodeAsync("lis1"));
        BrokerSpec Login(string place, string name) => mesh.Login(place) with
        {
            CertFile = mesh.Folder[$"mesh/{place}/{name}.crt"],
            KeyFile = mesh.Folder[$"mesh/{place}/{name}.key"],
        };
        using var user = await mesh.ListenAsync(MeshRig.Site);
        using var meter = await MqttProbe.ConnectAsync(Login(MeshRig.Site, "meter"), "#");
        using var device = await MqttProbe.ConnectAsync(Login("lis1", "device"), "#");

        await Wait.UntilAsync(
            async () =>
            {
                await meter.PublishAsync(Meter, "12");
                await device.PublishAsync("gen set/power", "3");
                return user.Latest<FleetStatus>(mesh.Topics.FleetStatus)?.GridW == 12
                    && user.Latest<NodeStatus>(mesh.Topics.NodeStatus("lis1"))?.MeasuredW == 3
                    && device.Heard.Count > 0;
            },
            explain: mesh.Logs);

        Assert.Empty(meter.Heard);
        Assert.Equal(["gen set/limit"], device.Heard.Select(message => message.Topic).Distinct());
        await AssertRefusedAsync(Login(MeshRig.Site, "meter"), mesh.Topics.DemandSet);
        await AssertRefusedAsync(Login(MeshRig.Site, "meter"), "shellypro3em/online");
        await AssertRefusedAsync(Login("lis1", "device"), "gen set/limit");
        await AssertRefusedAsync(mesh.Login(MeshRig.Site, "lis1"), Meter);
        await AssertRefusedAsync(mesh.Login("lis1", "lis2"), "gen set/power");
        Assert.False(File.Exists(mesh.Folder["mesh/lis2/device.key"]));
    }

    [Fact]
    public async Task A_device_is_not_let_onto_a_topic_of_the_fleet()
    {
        await using var mesh =
            new ProcessMesh(new() { Settings = "grid: { meter: { topic: apportion/paper/demand/set, positive: export } }" });

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => mesh.WriteAsync());

        Assert.Contains("is the fleet's own", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Only_the_aggregator_of_a_meter_on_a_serial_line_may_open_one()
    {
        await using var mesh = new ProcessMesh(new() { Secure = false, Settings = "grid: { meter: { port: tty, positive: export } }" });

        await mesh.WriteAsync();

        var allowed = Directory.GetFiles(mesh.Folder["mesh/site"], "*.service")
            .Where(unit => File.ReadLines(unit).Contains("SupplementaryGroups=dialout"));
        Assert.Equal(["apportion-aggregator.service"], allowed.Select(Path.GetFileName));
    }

    private static async Task AssertRefusedAsync(BrokerSpec login, string topic)
    {
        string[] identity = ["--cafile", login.CaFile!, "--cert", login.CertFile!, "--key", login.KeyFile!];
        var outcome = await ChildProcess.RunAsync(
            "mosquitto_pub", ["-L", $"{login}/{topic}", "-V", "5", "-q", "1", "-m", "1", .. identity]);
        Assert.Contains("Not authorized", outcome.Error, StringComparison.Ordinal);
    }
}
