namespace Apportion.NodeCore.Tests;

public class ResourceReadingTests
{
    [Fact]
    public void A_load_whose_reading_fails_is_unknown_at_once_and_counted_at_its_last_value_until_that_is_stale()
    {
        var node = new LoneNode(new() { Name = "house", Kind = ResourceKind.Load, MaxWatts = 5000, LoadWatts = 100 });
        (double?, double, string?) After(int seconds)
        {
            node.Run(seconds);
            return (node.Status.MeasuredW, node.Status.ReferenceW, node.Status.Fault);
        }

        node.Report(new("house", 450, null, Seconds(10)));
        Assert.Equal((-450, -450, null), After(3));

        node.Report(new("house", null, "It is text.", Seconds(10)));
        Assert.Equal((null, -450, "It is text."), After(3));
        Assert.Equal((null, -100, "It is text."), After(8));

        node.Report(new("house", 300, null, Seconds(10)));
        Assert.Equal((-300, -300, null), After(3));
        Assert.Equal((null, -100, "No fresh value has come from its reading."), After(10));
    }
}
