using Apportion.Contracts.Messages;

namespace Apportion.Simulation.Tests.Sites;

/// <summary>Meters that go on giving numbers which are wrong, and meters that are right but look odd.</summary>
public sealed class MeterCheckTests
{
    [Theory]
    [InlineData(TestSite.Farm, 3680, "the house alone")]
    [InlineData(TestSite.Farm, 3680, "kilowatts")]
    [InlineData(TestSite.TwoBatteries, 0, "the house alone")]
    public void A_meter_that_does_not_follow_the_fleet_is_named(string nodes, double limitWatts, string measures)
    {
        var site = UsualSite(nodes, limitWatts);
        site.Site.Load = time => 500 + (5 * Math.Sin(7 * time.TotalSeconds));
        site.ReadMeterAs(() => measures == "kilowatts" ? site.GridWatts / 1000 : -site.Site.LoadWatts);

        site.Run(45);

        Assert.All(site.Run(120), sample => Assert.Equal(limitWatts - 500, sample.Watts, tolerance: 10));
        Assert.Contains("does not follow", site.Status.MeterFault);
    }

    [Fact]
    public void A_load_that_rises_slowly_costs_one_short_dip_and_no_alarm()
    {
        var site = UsualSite(TestSite.TwoBatteries, limitWatts: 0);
        site.Site.Load = time => 5 * time.TotalSeconds;

        var samples = site.Run(600);

        var dip = samples.Where(sample => sample.Watts < -100).ToList();
        Assert.InRange(dip[^1].Seconds - dip[0].Seconds, 1, 6);
        Assert.All(samples, sample => Assert.InRange(sample.Watts, -600, 60));
        Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);
    }

    [Fact]
    public void A_meter_whose_sign_is_wrong_from_the_start_is_named_within_20_s()
    {
        var site = UsualSite(TestSite.Farm, limitWatts: 3680).Load(500);

        site.ReadMeterAs(() => Math.Sin(site.World.Now.TotalSeconds) - site.GridWatts).Run(20);

        Assert.Contains("wrong sign", site.Status.MeterFault);
    }

    [Theory]
    [InlineData(19)]
    [InlineData(21)]
    [InlineData(23)]
    public void A_load_that_ends_while_a_cloud_comes_is_no_wrong_sign(double loadEndsS)
    {
        var site = UsualSite("barn: { resources: { roof: { kind: pv, max_w: 6000 } } }", limitWatts: 6000);
        var plant = site.World["barn"].Plant!;
        var sunWatts = 3000.0;
        site.Site.Load = time => (time.TotalSeconds < loadEndsS ? 7000 : 4000) + (5 * Math.Sin(7 * time.TotalSeconds));
        site.World.Every(TimeSpan.FromSeconds(1), () =>
        {
            sunWatts -= site.World.Now.TotalSeconds is > 20 and <= 25 ? 300 : 0;
            plant.SetQuirks(site.World.Now, "roof", new() { SunWatts = sunWatts });
        });

        site.Run(40);

        Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);
    }

    [Fact]
    public void A_phase_that_falls_silent_does_not_break_the_export_limit_for_15_s()
    {
        var site = UsualSite(TestSite.Farm, limitWatts: 3680);
        var houseWatts = 6000.0;
        TimeSpan? staleAt = null;
        site.Load(houseWatts).ReadMeterAs(
            () => site.Site.FleetWatts - houseWatts + Math.Sin(site.World.Now.TotalSeconds), () => staleAt - site.World.Now);
        site.Run(30);

        // The house is on the silent phase, and the sum goes on with its last value.
        staleAt = site.World.Now + TimeSpan.FromSeconds(11);
        site.Load(0).Run(30);

        Assert.Contains("term of its sum", site.Status.MeterFault);
        Assert.InRange(site.LongestExcursionSeconds, 11, 15);
    }

    [Fact]
    public void A_meter_that_has_read_0_ever_since_the_aggregator_started_is_named()
    {
        var site = UsualSite(TestSite.TwoBatteries, limitWatts: 0);
        var isDead = false;
        site.Load(3000).ReadMeterAs(() => isDead ? 0 : site.GridWatts + Math.Sin(site.World.Now.TotalSeconds));
        site.Run(30);

        site.World.Aggregator.Kill();
        isDead = true;
        site.Load(0).Run(2);
        site.World.Aggregator.Start();
        site.Run(30);

        Assert.Contains("stuck", site.Status.MeterFault);
        Assert.Equal(0, site.GridWatts, tolerance: 1);
    }

    [Fact]
    public void A_meter_that_reads_whole_hundreds_is_trusted_until_it_sticks()
    {
        var site = UsualSite(TestSite.TwoBatteries, limitWatts: 0);
        var isStuck = false;
        site.Load(3000).ReadMeterAs(() => isStuck ? 0 : 100 * Math.Round(site.GridWatts / 100));
        site.Run(300);
        Assert.DoesNotContain(site.Events, each => each.Kind == EventKinds.MeterFault);

        isStuck = true;
        site.Load(0).Run(80);

        Assert.Contains("stuck", site.Status.MeterFault);
    }

    [Fact]
    public void A_meter_that_reads_0_below_50_W_is_taken_for_stuck_only_once()
    {
        var site = UsualSite(TestSite.TwoBatteries, limitWatts: 0);
        site.Load(3010).ReadMeterAs(() => Math.Abs(site.GridWatts) < 50 ? 0 : site.GridWatts);

        site.Run(600);

        Assert.Single(site.Events, each => each.Kind == EventKinds.MeterFault);
    }

    [Fact]
    public void A_probe_of_the_meter_does_not_hide_a_shortfall()
    {
        var site = new TestSite(TestSite.TwoBatteries, $"export_limit_w: 0, {TestSite.Meter}", "0").Load(9010);
        site.Run(15);

        Assert.All(Enumerable.Range(0, 60), _ =>
        {
            site.Run(0.5);
            Assert.Equal(4010, site.Status.ShortfallW!.Value, tolerance: 25);
        });
    }

    private static TestSite UsualSite(string nodes, double limitWatts)
    {
        var site = new TestSite(nodes, $"export_limit_w: {limitWatts}, {TestSite.Meter}");
        site.Site.SlowConverters(TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(0.5));
        return site;
    }
}
