using Apportion.Cli.Simulating;

namespace Apportion.Cli.Tests.Simulating;

public sealed class ErrorMeterTests
{
    [Fact]
    public void An_error_counts_for_as_long_as_it_lasts()
    {
        var meter = new ErrorMeter();
        (double Seconds, double? Watts)[] changes = [(0, null), (50, 10), (149.5, -1000), (150, 9999), (150, null), (500, 0)];

        Array.ForEach(changes, change => meter.Set(TimeSpan.FromSeconds(change.Seconds), change.Watts));

        var summary = meter.Summarise()!;
        Assert.Equal((14.95, 1000), (summary.Mean, summary.Max));
        Assert.InRange(summary.P99, 10, 10.05);
    }
}
