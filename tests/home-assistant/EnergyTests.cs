using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant.Tests;

public sealed class EnergyTests
{
    private const string BarnEnergy = "apportion/my_farm/home-assistant/barn/energy";

    [Fact]
    public void Each_direction_has_a_counter_of_its_own()
    {
        var site = new Site().Connect();

        site.Run(Site.Report(storeWatts: 2000, gridWatts: 500), seconds: 1800);
        site.Run(Site.Report(storeWatts: -3000, gridWatts: -4000), seconds: 3600);

        Assert.Equal(1000, site.Counter("barn", "big-store_discharged"), tolerance: 1);
        Assert.Equal(3000, site.Counter("barn", "big-store_charged"), tolerance: 1);
        Assert.Equal(1500, site.Counter("barn", "roof_produced"), tolerance: 1);
        Assert.Equal(250, site.Counter("fleet", "exported"), tolerance: 1);
        Assert.Equal(4000, site.Counter("fleet", "imported"), tolerance: 1);
    }

    [Fact]
    public void Unknown_power_and_a_gap_between_reports_add_nothing()
    {
        var site = new Site().Connect();

        site.Run(Site.Report(storeWatts: 3600), seconds: 11);
        site.Run(Site.Report(storeWatts: null), seconds: 600);
        site.Run(Site.Report(storeWatts: 3600), seconds: 600, secondsApart: 60);

        Assert.Equal(10, site.Counter("barn", "big-store_discharged"), tolerance: 0.01);
    }

    [Theory]
    [InlineData(true, 0, 3600.0, 3500.0, 10)]
    [InlineData(true, 1, null, 3500.0, 0)]
    [InlineData(false, 0, null, null, 0)]
    public void A_total_that_lacks_a_node_or_a_converter_is_unknown_and_adds_nothing(
        bool isHouseOnline, int unmeasured, double? watts, double? referenceWatts, double wattHours)
    {
        var site = new Site().Connect();
        var report = Site.Report(storeWatts: 2600) with { MeasuredW = 3600, ReferenceW = 3500, ResourcesUnmeasured = unmeasured };
        var house = report.Nodes["house"] with { State = isHouseOnline ? NodeState.Dispatching : NodeState.Offline };

        site.Run(report with { Nodes = new Dictionary<string, NodeStatus>(report.Nodes) { ["house"] = house } }, seconds: 11);

        var state = Site.Parse(site.Sent.Last(message => message.Topic == "apportion/my_farm/home-assistant/fleet/state").Payload);
        Assert.Equal((watts, referenceWatts), ((double?)state["power"], (double?)state["reference"]));
        Assert.Equal(wattHours, site.Counter("fleet", "supplied"), tolerance: 0.01);
    }

    [Fact]
    public void Another_aggregator_goes_on_from_the_brokers_count_and_never_publishes_a_lower_one()
    {
        var first = new Site().Connect();
        first.Run(Site.Report(0), seconds: 3601);
        var last = (double)Site.Parse(first.Retained[BarnEnergy])["roof_produced"]!;

        var second = new Site(retained: first.Retained);
        second.Run(Site.Report(0), seconds: 3);
        second.Connect().Run(Site.Report(0), seconds: 36);

        Assert.Equal(1000, last, tolerance: 0.01);
        Assert.Equal(1010, second.Counter("barn", "roof_produced"), tolerance: 0.01);
        Assert.All(
            second.Sent.Where(message => message.Topic == BarnEnergy),
            message => Assert.True((double)Site.Parse(message.Payload)["roof_produced"]! >= last));
    }

    [Fact]
    public void Nothing_is_published_before_the_retained_counts_are_in_and_health_says_so()
    {
        var controller = new Site().Controller;

        controller.Connected(TimeSpan.Zero);
        controller.Advance(Site.Report(0), TimeSpan.FromSeconds(5));

        Assert.All(controller.Output, (Publication message) => Assert.EndsWith("/marker", message.Topic));
        Assert.Contains("access rules", controller.Problem);
    }
}
