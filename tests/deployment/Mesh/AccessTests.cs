using Apportion.Contracts.Fleets;

namespace Apportion.Deployment.Tests.Mesh;

/// <summary>Who may say and hear what, tried with Mosquitto's own client on the brokers of a mesh.</summary>
public sealed class AccessTests(AccessTests.Brokers brokers) : IClassFixture<AccessTests.Brokers>
{
    private readonly ProcessMesh mesh = brokers.Mesh;

    [Theory]
    [InlineData("operator", "site", "demand/set")]
    [InlineData("operator", "site", "node/lis1/resource/gen/set")]
    [InlineData("aggregator", "site", "node/lis1/demand")]
    [InlineData("pv-profile", "site", "node/lis1/resource/gen/set")]
    [InlineData("lis1", "site", "node/lis1/status")]
    [InlineData("lis1", "lis1", "link/lis2/lis1")]
    [InlineData("lis1", "lis2", "link/lis2/lis1")]
    public async Task Each_may_say_what_is_its_own(string who, string place, string topic) =>
        Assert.Equal(new Outcome(0, "", ""), await PublishAsync(mesh.Login(place, who), topic));

    [Theory]
    [InlineData("site", "node/lis2/status")]
    [InlineData("site", "node/lis2/samples")]
    [InlineData("site", "node/lis2/resource/gen/set")]
    [InlineData("lis1", "link/lis3/lis2")]
    [InlineData("lis1", "node/lis2/goodbye")]
    [InlineData("lis2", "link/lis3/lis2")]
    [InlineData("lis2", "link/lis2/lis3")]
    [InlineData("lis2", "node/lis2/status")]
    [InlineData("lis2", "node/lis2/goodbye")]
    public async Task A_node_cannot_write_as_another(string place, string topic) =>
        Assert.Contains("Not authorized", (await PublishAsync(mesh.Login(place, "lis1"), topic)).Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("lis1", "site", "demand/set")]
    [InlineData("lis1", "site", "node/lis1/demand")]
    [InlineData("lis1", "site", "faults/set")]
    [InlineData("lis1", "lis1", "demand/set")]
    [InlineData("lis1", "lis1", "node/lis1/demand")]
    [InlineData("lis1", "lis2", "node/lis2/demand")]
    [InlineData("historian", "site", "demand/set")]
    [InlineData("pv-profile", "site", "demand/set")]
    [InlineData("operator", "site", "node/lis1/demand")]
    public async Task Only_an_operator_sets_demand_and_only_through_the_aggregator(string who, string place, string topic) =>
        Assert.Contains("Not authorized", (await PublishAsync(mesh.Login(place, who), topic)).Error, StringComparison.Ordinal);

    [Theory]
    [InlineData("site")]
    [InlineData("lis1")]
    public async Task A_client_without_a_certificate_of_this_fleet_is_refused(string place)
    {
        await using var other = new ProcessMesh(mesh.Layout);
        await other.WriteAsync();
        var (ours, theirs) = (mesh.Login(place, "lis1"), other.Login(place, "lis1"));
        using var watcher = await mesh.ListenAsync(place);
        const string Topic = "node/lis1/samples";

        Assert.NotEqual(0, (await PublishAsync(new(ours.Host, ours.Port), Topic, "no TLS")).ExitCode);
        Assert.NotEqual(0, (await PublishAsync(ours with { CertFile = null }, Topic, "no certificate")).ExitCode);
        Assert.NotEqual(0, (await PublishAsync(theirs with { Port = ours.Port, CaFile = ours.CaFile }, Topic, "foreign")).ExitCode);
        await PublishAsync(ours, Topic, place);

        await Wait.UntilAsync(() => watcher.Texts(mesh.Topics.Root + Topic).Contains(place));
        Assert.All(watcher.Texts(mesh.Topics.Root + Topic), text => Assert.Contains(text, mesh.Places));
    }

    [Fact]
    public async Task A_node_hears_on_a_neighbours_broker_only_what_is_meant_for_it()
    {
        using var lis1 = await mesh.ListenAsync("lis2", "lis1");
        using var lis2 = await mesh.ListenAsync("lis2", "lis2");
        await lis2.PublishAsync(mesh.Topics.Link("lis3", "lis2"), "for lis3");
        await lis2.PublishAsync(mesh.Topics.NodeStatus("lis2"), "for the site");
        await lis2.PublishAsync(mesh.Topics.Link("lis1", "lis2"), "for lis1");

        await Wait.UntilAsync(() => lis1.Heard.Count > 0);
        Assert.Equal(["for lis1"], lis1.Texts("#"));
    }

    private Task<Outcome> PublishAsync(BrokerSpec login, string topic, string text = "1")
    {
        string[] trust = login.CaFile is { } ca ? ["--cafile", ca] : [];
        string[] identity = login.CertFile is { } certificate ? ["--cert", certificate, "--key", login.KeyFile!] : [];
        return ChildProcess.RunAsync(
            "mosquitto_pub", ["-L", $"{login}/{mesh.Topics.Root}{topic}", "-V", "5", "-q", "1", "-m", text, .. trust, .. identity]);
    }

    public sealed class Brokers : IAsyncLifetime
    {
        public ProcessMesh Mesh { get; } = new(new() { Size = 3 });

        public async ValueTask InitializeAsync() => await Mesh.StartBrokersAsync();

        public ValueTask DisposeAsync() => Mesh.DisposeAsync();
    }
}
