using Apportion.Contracts.Messages;

namespace Apportion.NodeCore.Tests;

public sealed class ResourceInputTests
{
    private static readonly ResourceSpec Store = new() { Name = "it", Kind = ResourceKind.Battery, MinWatts = -3000, MaxWatts = 3000 };
    private static readonly ResourceSpec Engine = new() { Name = "it", Kind = ResourceKind.Generator, MinWatts = 500, MaxWatts = 3000 };

    [Theory]
    [InlineData(0, 0)]
    [InlineData(499, 0)]
    [InlineData(500, 500)]
    public void A_generator_that_may_not_reach_its_minimum_is_stopped(double limitWatts, double watts)
    {
        var (told, reporting) = (new LoneNode(Engine), new LoneNode(Engine));

        told.Publish(new(MaxW: limitWatts));
        told.Run(2);
        reporting.Run(2, new("it") { AvailableWatts = limitWatts });

        Assert.Equal((watts, watts), (told.Setpoint.Watts, reporting.Setpoint.Watts));
    }

    [Theory]
    [InlineData(1, -3000, 0)]
    [InlineData(99, 0, 3000)]
    public void A_battery_last_known_to_be_empty_or_full_is_spared_until_there_is_news(double percent, double min, double max)
    {
        var node = new LoneNode(Store);
        node.Publish(new ResourceUpdate(SocPercent: percent));
        node.Run(62);

        Assert.Equal((min, max, null), (node.Status.MinW, node.Status.MaxW, node.Status.SocPercent));
        Assert.Contains("state of charge", node.Status.Warning);

        node.Run(2, new("it") { SocPercent = 50 });
        Assert.Equal((-3000, 3000, null), (node.Status.MinW, node.Status.MaxW, node.Status.Warning));
    }

    [Theory]
    [InlineData(1, -3000, 0)]
    [InlineData(99, 0, 3000)]
    public void A_battery_that_its_converter_last_gave_as_empty_or_full_is_spared_when_readings_lack_its_charge(
        double percent, double min, double max)
    {
        var node = new LoneNode(Store);
        node.Publish(new ResourceUpdate(SocPercent: 50));
        node.Run(62, new("it") { MeasuredWatts = 0, SocPercent = percent });

        node.Read(2, 0);

        Assert.Equal((min, max, null), (node.Status.MinW, node.Status.MaxW, node.Status.SocPercent));
        Assert.Contains("state of charge", node.Status.Warning);
    }

    [Theory]
    [InlineData(5000, -3000, true)]
    [InlineData(-500, 0, true)]
    [InlineData(3000, -3000, false)]
    public void A_load_outside_its_limits_is_counted_at_the_limit_and_shown_as_it_was_published(double drawn, double counted, bool warns)
    {
        var node = new LoneNode(new() { Name = "it", Kind = ResourceKind.Load, MaxWatts = 3000 });

        node.Publish(new(drawn));
        node.Run(2);

        Assert.Equal((counted, -drawn, warns), (node.Status.ReferenceW, node.Status.MeasuredW, node.Status.Warning is not null));
    }
}
