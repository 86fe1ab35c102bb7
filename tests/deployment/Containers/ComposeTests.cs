using System.Net;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;

namespace Apportion.Deployment.Tests.Containers;

public sealed class ComposeTests : IDisposable
{
    /// <summary>Seven brokers, six nodes and four services.</summary>
    private const int Containers = 17;

    private readonly int httpPort = Ports.Free();
    private readonly int mqttPort = Ports.Free();
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private string subnet = "";

    [Fact]
    public void The_fleet_of_compose_is_the_papers()
    {
        static IEnumerable<string> Summary(string file) => FleetFile.Load(Path.Combine(Repository.Root, file)).Nodes
            .Select(node => $"{node.Id} {string.Join(' ', node.Neighbours.Order())} {string.Join(' ', node.Resources)}");
        Assert.Equal(Summary("examples/paper/fleet.yaml"), Summary("deploy/compose/fleet.yaml"));
    }

    [Fact]
    [Trait("Needs", "Docker")]
    public async Task Compose_brings_up_a_confined_fleet_that_serves_a_demand_and_keeps_its_history()
    {
        Assert.SkipWhen(DockerEngine.Missing is not null, DockerEngine.Missing ?? "");
        await DockerEngine.BuildImagesAsync();
        subnet = await DockerEngine.FreeSubnetAsync();
        try
        {
            await UpAsync();
            await DemandAsync("7kW");
            await Wait.UntilAsync(() => ServesAsync(7000));
            await Wait.UntilAsync(() => HistoryHasAsync(7000));
            await AssertConfinedAndHealthyAsync(Containers);

            // A second `up` runs `mesh` again, on the volume that the first has filled.
            await UpAsync();
            await Wait.UntilAsync(() => ServesAsync(7000));
            await AssertAStoppedBrokerHoldsUpNoOtherAsync();
            await AssertConfinedAndHealthyAsync(Containers);
            await AssertTheDashboardNeedsTheTokenAsync();

            await ComposeAsync("down", "--timeout=5");
            await UpAsync("-f", "compose.yaml", "-f", "deploy/compose/faults.yaml");
            await Wait.UntilAsync(() => ServesAsync(5000), 2 * Wait.DefaultTimeout);
            await Wait.UntilAsync(() => HistoryHasAsync(7000));
            await AssertConfinedAndHealthyAsync(Containers + 1);
            await AssertTheRelayCutsALinkAsync();
        }
        catch (TimeoutException timeout)
        {
            Assert.Fail($"{timeout}\n{await GetAsync("api/fleet")}\n{await ComposeAsync("logs", "--no-color", "--tail=8")}");
        }
        finally
        {
            await ComposeAsync("down", "--volumes", "--remove-orphans", "--timeout=1");
        }
    }

    public void Dispose() => http.Dispose();

    private Task UpAsync(params string[] files) => StartupGate.RunAsync(async () =>
    {
        await ComposeAsync([.. files, "up", "--detach"]);
        await Wait.UntilAsync(async () => (int?)(await GetAsync("api/fleet"))?["nodes_online"] == 6, 2 * Wait.DefaultTimeout);
    });

    private async Task AssertTheDashboardNeedsTheTokenAsync()
    {
        Assert.Contains("<html", await http.GetStringAsync(Url("")), StringComparison.Ordinal);
        Assert.Equal(HttpStatusCode.Unauthorized, (await http.PutAsync(Url("api/demand"), new StringContent("5000"))).StatusCode);
        var token = await ComposeAsync("exec", "-T", "historian", "cat", "token.key");
        http.DefaultRequestHeaders.Authorization = new("Bearer", token.Trim());
        (await http.PutAsync(Url("api/demand"), new StringContent("5000"))).EnsureSuccessStatusCode();
        await Wait.UntilAsync(() => ServesAsync(5000));
    }

    private async Task AssertConfinedAndHealthyAsync(int count)
    {
        var ids = (await ComposeAsync("ps", "--quiet")).Split('\n');
        List<JsonNode> running = [];
        await Wait.UntilAsync(
            async () =>
            {
                var all = JsonNode.Parse((await ChildProcess.RunAsync("docker", ["inspect", .. ids])).Output)!.AsArray();
                running = [.. all.OfType<JsonNode>().Where(container => (bool)container["State"]!["Running"]!)];
                return running.TrueForAll(container => (string?)container["State"]!["Health"]!["Status"] == "healthy");
            },
            explain: () => string.Join('\n', running.Select(one => $"{one["Name"]} {one["State"]!["Health"]!.ToJsonString()}")));

        Assert.Equal(count, running.Count);
        Assert.All(running, one => Assert.Equal(("1654:1654", 0), ((string?)one["Config"]!["User"], (int)one["RestartCount"]!)));
        var published = running.SelectMany(one => one["NetworkSettings"]!["Ports"]!.AsObject())
            .SelectMany(port => port.Value?.AsArray() ?? []);
        Assert.Equal(["127.0.0.1", "127.0.0.1"], published.Select(binding => (string?)binding!["HostIp"]));
    }

    private async Task AssertAStoppedBrokerHoldsUpNoOtherAsync()
    {
        await ComposeAsync("stop", "lis4-broker");
        await Wait.UntilAsync(async () => await LinkAsync("lis3", "lis4") == "down");

        // Debian's Mosquitto blocks on a look-up only while it starts, and the official image at every dial. So the test also checks
        // that the name still resolves, which it would not if it came from the engine's name server.
        var entry = await ComposeAsync("exec", "-T", "lis3-broker", "getent", "hosts", "lis4-broker");
        Assert.StartsWith($"{subnet}.14 ", entry, StringComparison.Ordinal);
        await DemandAsync("4kW");
        await Wait.UntilAsync(() => ServesAsync(4000, nodes: 5));
        Assert.Equal(("up", "up"), (await LinkAsync("lis2", "lis3"), await LinkAsync("lis6", "lis5")));

        await UpAsync();
        await Wait.UntilAsync(() => ServesAsync(4000));
    }

    // These are the steps of docs/faults.md.
    private async Task AssertTheRelayCutsALinkAsync()
    {
        await DemandAsync("7kW");
        await Wait.UntilAsync(async () => await LinkAsync("lis1", "lis2") == "up" && await ServesAsync(7000), 2 * Wait.DefaultTimeout);
        await ComposeAsync(
            "exec", "-T", "site-broker", "mosquitto_pub", "-L", "mqtts://localhost/apportion/paper/faults/set",
            "--cafile", "ca.crt", "--cert", "operator.crt", "--key", "operator.key", "-m", """{"link": "lis1/lis2", "cut": true}""");
        await Wait.UntilAsync(async () => await LinkAsync("lis1", "lis2") == "down" && await ServesAsync(7000));
    }

    /// <summary>Images may be building beside this test, so the command gets as long as any other wait.</summary>
    private Task<string> DemandAsync(string power) =>
        ComposeAsync("run", "--rm", "-T", "operator", "demand", power, "--timeout", $"{Wait.DefaultTimeout.TotalSeconds}");

    private async Task<string?> LinkAsync(string id, string peer) =>
        (string?)(await GetAsync("api/fleet"))?["nodes"]![id]!["neighbours"]!.AsArray()
            .FirstOrDefault(neighbour => (string?)neighbour!["id"] == peer)?["state"];

    private async Task<bool> ServesAsync(double watts, int nodes = 6) =>
        await GetAsync("api/fleet") is { } fleet && (int?)fleet["nodes_online"] == nodes && IsNear(fleet["reference_w"], watts);

    private async Task<bool> HistoryHasAsync(double watts) =>
        await GetAsync("api/history?series=fleet/reference_w") is { } history
        && history["series"]![0]!["points"]!.AsArray().Any(point => IsNear(point![1], watts));

    private static bool IsNear(JsonNode? value, double watts) => value is not null && Math.Abs((double)value - watts) <= 1;

    private Uri Url(string route) => new($"http://127.0.0.1:{httpPort}/{route}");

    /// <summary>Null while the service is not there to answer.</summary>
    private async Task<JsonNode?> GetAsync(string route)
    {
        try
        {
            return JsonNode.Parse(await http.GetStringAsync(Url(route)));
        }
        catch (HttpRequestException)
        {
            // The engine's port proxy turns a caller away at once, and would be kept busy.
            await Task.Delay(TimeSpan.FromMilliseconds(200), TimeProvider.System);
            return null;
        }
    }

    private Task<string> ComposeAsync(params string[] args) => DockerEngine.ComposeAsync(
        $"apportion-test-{httpPort}",
        new() { ["HTTP_PORT"] = $"{httpPort}", ["MQTT_PORT"] = $"{mqttPort}", ["SUBNET"] = subnet, ["PV_SPEED"] = "1" },
        args);
}
