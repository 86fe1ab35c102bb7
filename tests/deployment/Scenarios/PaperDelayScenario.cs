using Apportion.Contracts.Fleets;

namespace Apportion.Deployment.Tests.Scenarios;

/// <summary>One cycle takes minutes here, so this has a fleet of its own, which runs beside the others.</summary>
public abstract class PaperDelayScenario(RunningFleet fleet)
{
    public static MeshLayout Layout { get; } = new() { Relayed = true, Settings = "consensus: { max_delay: 3 }" };

    [Fact]
    public async Task With_random_delays_up_to_3_s_a_decision_is_within_1_W_and_nobody_falls_back_on_the_way()
    {
        var mesh = fleet.Mesh;
        await fleet.ServeAsync(7000);
        await mesh.SetFaultAsync(new FaultSpec("*", JitterMs: 3000));
        fleet.Site.Clear();

        await fleet.SetSunAsync(400);
        await fleet.SharesAsync(MeshLayout.Shares(7000, mesh.Layout.Ids, sunWatts: 400), TimeSpan.FromMinutes(6));
        fleet.AssertNoFallback();
    }
}
