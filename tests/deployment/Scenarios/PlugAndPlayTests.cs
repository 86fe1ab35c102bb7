namespace Apportion.Deployment.Tests.Scenarios;

public sealed class PlugAndPlayTests(PlugAndPlayTests.ThreePis fleet) : IClassFixture<PlugAndPlayTests.ThreePis>
{
    [Fact]
    public async Task A_new_pi_takes_its_share_with_no_change_or_restart_on_any_other()
    {
        var mesh = fleet.Mesh;
        await fleet.ServeAsync(3000);

        // The link from lis3 to lis1 stays, and lis4 is linked to both.
        mesh.Layout = mesh.Layout with { Size = 4, Chord = ("lis1", "lis3") };
        var written = (await mesh.WriteAsync()).Output.Split('\n').Select(line => line.Split(' ')[0]);
        Assert.Equal(["unchanged", "unchanged", "unchanged", "unchanged", "new"], written);
        await mesh.StartBrokerAsync("lis4");
        await mesh.StartNodeAsync("lis4");

        await fleet.SharesAsync(MeshLayout.Shares(3000, mesh.Layout.Ids));
    }

    public sealed class ThreePis : ProcessFleet
    {
        protected override MeshLayout Layout => new() { Size = 3 };
    }
}
