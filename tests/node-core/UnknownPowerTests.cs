namespace Apportion.NodeCore.Tests;

public class UnknownPowerTests
{
    [Fact]
    public void An_old_reading_is_not_shown_as_the_present()
    {
        var node = new LoneNode(Store);
        node.Run(2, new("store") { MeasuredWatts = 5, SocPercent = 6, DcLinkVolts = 300 });
        node.Run(3);
        Assert.Equal(5, node.Status.MeasuredW);

        node.Run(5);

        Assert.True(node.Status is { MeasuredW: null, SocPercent: null, DcLinkV: null, Warning: not null, MaxW: 1500 });
        node.Run(2, new("store") { MeasuredWatts = 7, SocPercent = 6 });
        Assert.True(node.Status is { MeasuredW: 7, Warning: null });
    }

    [Fact]
    public void The_count_of_writes_outlasts_the_reading_that_brought_it()
    {
        var node = new LoneNode(Store);
        node.Run(2, new("store") { MeasuredWatts = 5, Writes = 12 });

        node.Run(10);

        Assert.True(node.Status is { MeasuredW: null, Writes: 12 });
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_stuck_converter_is_no_longer_counted_at_a_power_that_has_become_unknown(bool stillReports)
    {
        var node = new LoneNode(Generator);
        node.Read(10, 1400);
        Assert.True(node.Status is { ReferenceW: 1400, MinW: 1400, MaxW: 1400 });

        node.Run(8, stillReports ? new("gen") : null);

        Assert.True(node.Status is { ReferenceW: 0, MinW: 0, MaxW: 1500, MeasuredW: null, Fault: null });
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_cap_is_forgotten_after_10_minutes_of_unknown_power(int sign)
    {
        var node = new LoneNode(Store with { FallbackWatts = sign * 2000 });
        node.Read(10, sign * 500);
        node.Read(590, null);
        Assert.Equal(sign * 500, node.Status.ReferenceW);

        node.Read(20, null);

        Assert.True(node.Status is { MinW: -3000, MaxW: 3000, Fault: null });
    }
}
