namespace Apportion.Converters.Tests.Offers;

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
        node.Read(2, 7);
        Assert.True(node.Status is { MeasuredW: 7, Warning: null });
    }
}
