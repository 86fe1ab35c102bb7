namespace Apportion.Contracts.Fleets.Tests;

public sealed class DurationKeyTests
{
    [Theory]
    [InlineData("90", 90)]
    [InlineData("90s", 90)]
    [InlineData("1500ms", 1.5)]
    [InlineData("15 min", 900)]
    [InlineData("1h", 3600)]
    public void A_key_of_seconds_takes_a_length_of_time(string text, double seconds) =>
        Assert.Equal(seconds, Parse(text).Lease.TotalSeconds);

    [Theory]
    [InlineData("2h", "7200 is out of range")]
    [InlineData("-1min", "-60 is out of range")]
    [InlineData("1,5h", "has a comma")]
    [InlineData("1M", "not a length of time")]
    [InlineData("1.500", "decimals or thousands")]
    public void One_that_is_unclear_or_out_of_range_is_refused(string text, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<BadInputException>(() => Parse(text)).Message, StringComparison.Ordinal);

    private static Fleet Parse(string lease) =>
        FleetFile.Parse($"fleet: f\nlease_s: {lease}\nnodes: {{ a: {{ resources: {{ r: {{ kind: pv, max_w: 1000 }} }} }} }}", "f.yaml");
}
