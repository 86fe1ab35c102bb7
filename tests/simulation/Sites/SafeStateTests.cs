using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Campaigns;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests.Sites;

public sealed class SafeStateTests
{
    private const string NoisyMeter = "meter: { simulated: { delay_s: 1, noise_w: 10 } }";

    public static TheoryData<string> Faults { get; } = [.. SiteFault.All.Select(fault => fault.Name)];

    /// <summary>The worst moment: the load that took most of the sun ends just as the part fails.</summary>
    [Theory]
    [MemberData(nameof(Faults))]
    public void In_full_sun_no_one_fault_breaks_the_export_limit_for_15_s(string name)
    {
        foreach (var node in new[] { "barn", "house", "shed" })
        {
            var site = new TestSite(TestSite.Farm, $"export_limit_w: 3680, {NoisyMeter}").Load(6000);
            site.Site.SlowConverters(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(0.5));
            site.Run(20);
            Assert.Equal(3680, site.GridWatts, tolerance: 40);

            SiteFault.All.Single(fault => fault.Name == name).Inject(site.World, site.Site, site.World[node]);
            site.Load(0).Run(45);

            Assert.True(site.LongestExcursionSeconds is > 0 and <= 15, $"At {node}: {site.LongestExcursionSeconds} s.");
        }
    }

    [Fact]
    public void The_rest_turn_down_for_a_dead_nodes_inverter_that_runs_free()
    {
        var site = new TestSite(TestSite.Farm, $"export_limit_w: 3680, {TestSite.Meter}");
        site.Run(15);

        site.World["shed"].CutPower();
        site.World["shed"].Plant!.Command(site.World.Now, new("roof", 4000));
        site.Run(40);

        Assert.Equal(4000, site.Watts("shed", "roof"), tolerance: 1);
        Assert.Equal(3680, site.GridWatts, tolerance: 25);
        Assert.InRange(site.LongestExcursionSeconds, 0.1, 15);
    }

    [Fact]
    public void Without_a_meter_the_share_of_a_node_that_is_cut_off_is_kept_free()
    {
        var site = new TestSite(TestSite.Farm, "export_limit_w: 3680", "20000");
        site.Run(10);

        site.World.Network.Faults.Add(new("shed/*", Cut: true));
        site.World["shed"].HasUplink = false;
        site.Run(30);

        Assert.Equal(920, site.Watts("shed", "roof"), tolerance: 1);
        Assert.Equal(3680, site.GridWatts, tolerance: 3);
    }

    [Fact]
    public void With_a_stale_meter_nothing_charges_from_the_grid_until_it_is_back()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter, "-3000").Load(500);
        site.Run(15);

        site.Site.MeterFault = MeterFault.Silent;
        site.Run(7);
        Assert.Equal(-500, site.GridWatts, tolerance: 1);
        Assert.Equal((null, null), (site.Status.GridW, site.Status.OtherLoadW));
        Assert.Contains("stale", site.World.Aggregator.Controller!.Problem);

        site.Site.MeterFault = MeterFault.None;
        site.Run(3);
        Assert.Equal(-3000, site.GridWatts, tolerance: 2);
        Assert.Equal(
            [EventKinds.MeterFault, EventKinds.MeterRecovered],
            site.Events.Select(each => each.Kind).Where(kind => kind is EventKinds.MeterFault or EventKinds.MeterRecovered));
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(2_147_483_647)]
    public void An_impossible_reading_is_unknown(double watts)
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter).Load(500);
        site.Run(15);
        site.Site.MeterFault = MeterFault.Silent;
        site.Run(1);

        site.World.Every(TimeSpan.FromSeconds(1), () => site.World.Aggregator.Controller!.MeterRead(watts, site.World.Now));

        Assert.All(site.Run(10), sample => Assert.InRange(sample.Watts, -520, 20));
        Assert.Contains("impossible", site.Status.MeterFault);
    }

    [Theory]
    [InlineData(TestSite.TwoBatteries, 60, 0)]
    [InlineData(TestSite.TwoBatteries, 3000, 0)]
    [InlineData(TestSite.TwoBatteries, 500, 20)]
    [InlineData(TestSite.Farm, 500, 0)]
    [InlineData(TestSite.Farm, 14_000, 20)]
    public void A_wrong_sign_is_named_and_the_site_stays_in_its_safe_state(string nodes, double load, double reversedAtS)
    {
        var site = new TestSite(nodes, $"export_limit_w: 3680, {NoisyMeter}").Load(load);
        site.Run(reversedAtS);

        site.Site.MeterFault = MeterFault.Reversed;
        site.Load(load + 100).Run(45);

        var safeWatts = (nodes == TestSite.Farm ? 3680 : 0) - (load + 100);
        Assert.All(site.Run(120), sample => Assert.Equal(safeWatts, sample.Watts, tolerance: 5));
        Assert.Contains("wrong sign", site.Status.MeterFault);
        Assert.Null(site.Status.GridW);

        // The fleet must first run to the end of its range.
        Assert.InRange(site.LongestExcursionSeconds, 0, 20);
    }

    [Theory]
    [InlineData(NoisyMeter)]
    [InlineData(TestSite.Meter)]
    public void A_meter_that_sticks_on_its_target_is_named(string meter)
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 0, {meter}").Load(3000);
        site.Run(60);
        Assert.Null(site.Status.MeterFault);

        site.Site.MeterFault = MeterFault.Stuck;
        site.Load(0).Run(30);

        Assert.Contains("stuck", site.Status.MeterFault);
        Assert.InRange(site.LongestExcursionSeconds, 1, 15);
    }

    [Fact]
    public void A_meter_that_sticks_on_its_target_is_named_where_no_limit_is_at_risk()
    {
        var site = new TestSite(TestSite.TwoBatteries, NoisyMeter).Load(3000);
        site.Run(30);

        site.Site.MeterFault = MeterFault.Stuck;
        site.Load(0).Run(75);

        Assert.Contains("stuck", site.Status.MeterFault);
        Assert.Equal(0, site.GridWatts, tolerance: 1);
    }

    [Fact]
    public void A_meter_that_works_and_reads_one_value_for_minutes_stays_trusted()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter).Load(3010);
        site.Run(30);

        Assert.All(site.Run(400), sample => Assert.InRange(sample.Watts, -25, 5));
        Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);
    }

    [Fact]
    public void A_meter_that_was_never_usable_is_named_within_seconds()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter);
        site.Site.MeterFault = MeterFault.Silent;
        site.Run(1);

        site.World.Aggregator.Controller!.MeterUnknown("The pointer /power matches nothing.", site.World.Now);
        site.Run(6);

        Assert.Contains("matches nothing", site.Status.MeterFault);
    }

    [Fact]
    public void A_meter_that_is_polled_faster_than_it_measures_is_not_stuck_and_causes_no_overshoot()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter).Load(310);
        var measuredWatts = 0.0;
        site.Site.MeterFault = MeterFault.Silent;
        site.World.Every(TimeSpan.FromSeconds(10), () => measuredWatts = site.GridWatts + (site.World.Now.TotalSeconds % 7));
        site.World.Every(TimeSpan.FromSeconds(1), () => site.World.Aggregator.Controller!.MeterRead(measuredWatts, site.World.Now));
        site.Run(45);

        var samples = site.Load(3310).Run(60);

        Assert.InRange(samples.Max(sample => sample.Watts), -10, 10);
        Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);
    }

    /// <summary>
    /// In seeds 652 and 8720 the load changes while the fleet is moving, so the loop sees the excess only in parts. In 4328 a node that
    /// hangs leaves a false offset of the converters.
    /// </summary>
    [Theory]
    [InlineData(SolverKind.Ratio)]
    [InlineData(SolverKind.Sweep)]
    public void Random_sites_keep_their_limit_through_a_fault_and_recover(SolverKind solver) => Assert.All(
        Enumerable.Range(1, 20).Concat([652, 4328, 8720]).Select(seed => SiteFaultRun.Of(seed, solver)),
        run => Assert.True(run.Violations.Count == 0, string.Join('\n', [$"Seed {run.Seed}", .. run.Story, .. run.Violations])));
}
