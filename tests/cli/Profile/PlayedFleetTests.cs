using Apportion.Cli.Simulating;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Playing;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Profile;

public class PlayedFleetTests
{
    [Fact]
    public void A_node_whose_profile_goes_stale_stops_promising_that_power()
    {
        using var folder = new TempFolder();
        folder.Write("f.csv", "seconds,watts\n0,600\n20,\n40,300\n");
        const string Text = """
            fleet: f
            nodes:
              a: { neighbours: [b], resources: { roof: { kind: pv, max_w: 1000, stale_s: 8, profile: f.csv } } }
              b: { resources: { gen: { kind: generator, max_w: 1000 } } }
            """;
        var fleet = FleetFile.Parse(Text, folder["fleet.yaml"]);
        var world = new Experiment(new(fleet, Seed: 1) { DemandWatts = 800, Profiles = Playback.Of(fleet) }).World;

        (double, double) SharesAt(int seconds)
        {
            world.RunFor(TimeSpan.FromSeconds(seconds) - world.Now);
            return (Math.Round(world["a"].ReferenceWatts), Math.Round(world["b"].ReferenceWatts));
        }

        Assert.Equal([(600, 200), (0, 800), (300, 500)], new[] { 19, 30, 45 }.Select(SharesAt));
    }

    [Theory]
    [InlineData("neighbourhood")]
    [InlineData("regulation")]
    public async Task An_example_follows_its_own_demand(string example)
    {
        var fleet = Path.Combine(Repository.Root, "examples", example, "fleet.yaml");

        var json = await Tool.JsonAsync("simulate", "--fleet", fleet, "--duration", "180");

        Assert.InRange(json.Number("score.precision"), 0.99, 1);
    }
}
