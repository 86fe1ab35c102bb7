namespace Apportion.Manual.Tests;

public sealed class ShownOutputTests
{
    [Theory]
    [InlineData("Meter  0 W", "Meter import 9.5 W", true)]
    [InlineData("Meter  0 W", "Meter import 11 W", false)]
    [InlineData("Meter  export 600 W", "Meter import 600 W", false)]
    [InlineData("big  -3400 W  -3400 W  ...", "big -3395 W -3400 W 40 %", true)]
    [InlineData("big  -3400 W  -3400 W  ...", "big -3400 W 3400 W 40 %", false)]
    [InlineData("Measured  2000 W", "Measured 2000 W, without 1 silent converter", false)]
    [InlineData("until 2027-06-01T10:00:00Z.", "until 2026-01-02T03:04:05Z.", true)]
    [InlineData("first\nthird", "first\nsecond\nthird", true)]
    [InlineData("third\nfirst", "first\nsecond\nthird", false)]
    public void Shown_lines_match_in_order_and_within_the_tolerance(string shown, string printed, bool matches) =>
        Assert.Equal(matches, new ShownOutput(shown.Split('\n'), toleranceWatts: 10).FirstMissingFrom(printed.Split('\n')) is null);
}
