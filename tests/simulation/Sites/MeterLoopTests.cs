using Apportion.Contracts.Messages;
using Apportion.Simulation.Standby;

namespace Apportion.Simulation.Tests.Sites;

public sealed class MeterLoopTests
{
    private const double StepWatts = 3000;

    /// <summary>The converters' dead time and lag, the meter's delay and period, and the seconds allowed for a step.</summary>
    public static TheoryData<double, double, double, double, double> Sites { get; } = new()
    {
        { 0.05, 0.1, 0.5, 1, 2 },
        { 1, 0.5, 1, 1, 6 },
        { 4, 1, 2, 1, 15 },
        { 1, 0.5, 1, 10, 15 },
    };

    [Theory]
    [MemberData(nameof(Sites))]
    public void A_step_settles_in_time_without_tuning(double deadS, double lagS, double delayS, double periodS, double withinS)
    {
        foreach (var noiseWatts in new[] { 0, 20 })
        {
            var site = Site(deadS, lagS, $"delay_s: {delayS}, period_s: {periodS}, noise_w: {noiseWatts}").Load(300);
            site.Run(40);

            // Each step comes at another moment of the meter's period.
            for (var step = 0; step < 5; step++)
            {
                AssertStep(site, 300, 300 + StepWatts, withinS);
                AssertStep(site, 300 + StepWatts, 300, withinS);
                site.Run(0.2 * periodS);
            }

            Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);
        }
    }

    [Theory]
    [MemberData(nameof(Sites))]
    public void Nothing_winds_up_in_an_hour_out_of_reach(double deadS, double lagS, double delayS, double periodS, double withinS)
    {
        var site = Site(deadS, lagS, $"delay_s: {delayS}, period_s: {periodS}, noise_w: 20").Load(9000);
        site.Run(3600);
        Assert.Equal(-4000, site.GridWatts, tolerance: 1);
        Assert.Equal(4000, site.Status.ShortfallW!.Value, tolerance: 50);

        // The fleet gives its 5000 W, so this leaves 3000 W too many.
        AssertStep(site, 5000, 2000, withinS);
        AssertStep(site, 2000, 2000 + StepWatts - 100, withinS);
    }

    [Fact]
    public void The_meters_noise_is_not_amplified_under_an_export_limit()
    {
        var site = new TestSite(TestSite.TwoBatteries, "export_limit_w: 3680, meter: { simulated: { noise_w: 5 } }").Load(600);
        site.Run(5);

        Assert.All(site.Run(60), sample => Assert.InRange(sample.Watts, -8, 8));
    }

    [Fact]
    public void A_demand_means_power_at_the_meter()
    {
        var site = new TestSite(TestSite.TwoBatteries, "meter: { simulated: {}, positive: import }", standing: null).Load(1200);
        site.World.Aggregator.Submit("2500");
        site.Run(10);

        Assert.Equal(2500, site.GridWatts, tolerance: 2);
        Assert.Equal((2500, 2500), (site.Status.DemandW, site.Status.TargetW));
        Assert.Equal(2500, site.Status.GridW!.Value, tolerance: 2);
        Assert.Equal(1200, site.Status.OtherLoadW!.Value, tolerance: 2);
    }

    [Fact]
    public void A_correction_is_neither_stored_nor_logged()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter);
        site.Site.Load = time => 2000 + (1000 * Math.Sin(time.TotalSeconds / 5));
        site.Run(10);
        var eventsBefore = site.Events.Count();
        var writesBefore = site.World.Aggregator.DiskWrites;
        var leases = site.World.Record<DemandLease>(site.World.Topics.NodeDemand("a"));

        site.Run(120);

        Assert.InRange(leases.DistinctBy(lease => lease.Watts).Count(), 50, 1000);
        Assert.Equal((eventsBefore, writesBefore), (site.Events.Count(), site.World.Aggregator.DiskWrites));
    }

    [Fact]
    public void A_restart_of_the_aggregator_does_not_move_power()
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 0, {TestSite.Meter}").Load(3000);
        site.Run(15);

        site.World.Aggregator.Kill();
        var down = site.Run(4);
        site.World.Aggregator.Start();

        Assert.All([.. down, .. site.Run(20)], sample => Assert.InRange(sample.Watts, -25, 2));
    }

    [Fact]
    public void A_standby_follows_the_load_so_that_a_takeover_does_not_move_power()
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 3680, {TestSite.Meter}").Load(4000);
        var broker = new SimulatedSiteBroker(site.World);
        var leader = broker.Start("a");
        site.Run(3);
        var standby = broker.Start("b");
        site.Site.AddMeter(site.World.Fleet.Grid.Meter!, watts => leader.Instance?.Controller.MeterRead(watts, site.World.Now));
        site.Site.AddMeter(site.World.Fleet.Grid.Meter!, watts => standby.Instance!.Controller.MeterRead(watts, site.World.Now));
        site.Run(15);
        site.Load(300).Run(15);

        leader.Kill();

        Assert.All(site.Run(20), sample => Assert.InRange(sample.Watts, -5, 5));
        Assert.True(standby.IsLeading);
    }

    [Fact]
    public void Converters_that_miss_their_reference_a_little_leave_no_lasting_error()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter, "0").Load(4950);
        site.Run(10);

        // It ignores the next step of 60 W, which is too small a miss for its node to derate it.
        site.World["a"].Plant!.SetQuirks(site.World.Now, "battery", new() { DeadbandWatts = 70 });
        site.Load(4850).Run(90);

        Assert.Equal(0, site.GridWatts, tolerance: 5);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_part_that_is_cut_off_and_serves_the_demand_twice_is_cancelled_within_10_s(bool isHeard)
    {
        const string Nodes = """
            a: { neighbours: [b], resources: { battery: { kind: battery, min_w: -4000, max_w: 4000 } } }
            b: { neighbours: [c], resources: { battery: { kind: battery, min_w: -4000, max_w: 4000 } } }
            c: { resources: { battery: { kind: battery, min_w: -4000, max_w: 4000 } } }
            """;
        var site = new TestSite(Nodes, TestSite.Meter, "3000").Load(500);
        site.Run(15);

        site.World.Network.Faults.Add(new("a/b", Cut: true));
        site.World["a"].HasUplink = isHeard;
        site.Run(10);

        // A part that the aggregator can still reach is told to stop.
        Assert.Equal(isHeard ? 0 : 3500, site.Watts("a", "battery"), tolerance: 5);
        Assert.All(site.Run(10), sample => Assert.Equal(3000, sample.Watts, tolerance: 60));
    }

    [Fact]
    public void A_node_that_only_its_neighbours_hear_is_still_steered()
    {
        var site = new TestSite(TestSite.TwoBatteries, TestSite.Meter).Load(300);
        site.Run(10);
        site.World["b"].HasUplink = false;
        site.Run(20);

        AssertStep(site, 300, 300 + StepWatts, withinS: 2);
    }

    private static TestSite Site(double deadS, double lagS, string meter)
    {
        var site = new TestSite(TestSite.TwoBatteries, $"meter: {{ simulated: {{ {meter} }} }}", "0");
        site.Site.SlowConverters(TimeSpan.FromSeconds(deadS), TimeSpan.FromSeconds(lagS));
        return site;
    }

    private static void AssertStep(TestSite site, double fromWatts, double toWatts, double withinS)
    {
        var samples = site.Load(toWatts).Run(30);

        var settledS = samples.Last(sample => Math.Abs(sample.Watts) > 0.02 * StepWatts).Seconds;
        var overshootWatts = samples.Max(sample => Math.Sign(toWatts - fromWatts) * sample.Watts);
        Assert.True(settledS <= withinS && overshootWatts < 0.05 * StepWatts, $"To {toWatts} W: {settledS} s, {overshootWatts} W over.");
    }
}
