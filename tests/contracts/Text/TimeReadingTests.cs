using Apportion.Contracts.Text;

namespace Apportion.Contracts.Tests.Text;

public sealed class TimeReadingTests
{
    [Theory]
    [InlineData("2", 2)]
    [InlineData("500ms", 0.5)]
    [InlineData("10s", 10)]
    [InlineData("15m", 900)]
    [InlineData("15 min", 900)]
    [InlineData("1.5h", 5400)]
    [InlineData("1d", 86_400)]
    [InlineData("1w", 604_800)]
    public void A_length_of_time_is_seconds_unless_it_has_a_unit(string text, double seconds) =>
        Assert.Equal(seconds, Durations.Seconds(text));

    [Theory]
    [InlineData("")]
    [InlineData("h")]
    [InlineData("-1h")]
    [InlineData("1,5s")]
    [InlineData("1M")]
    [InlineData("1y")]
    [InlineData("1h30m")]
    [InlineData("NaN")]
    [InlineData("1e999")]
    public void Anything_else_is_no_length_of_time(string text) => Assert.Null(Durations.Seconds(text));

    [Theory]
    [InlineData("UTC", 0.0)]
    [InlineData("Europe/Berlin", 1.0)]
    [InlineData("America/Argentina/Buenos_Aires", -3.0)]
    [InlineData("Etc/GMT+5", -5.0)]
    [InlineData("+05:30", 5.5)]
    [InlineData("UTC-5", -5.0)]
    [InlineData("+15:00", null)]
    [InlineData("Europe", null)]
    [InlineData("./Europe/Berlin", null)]
    public void A_zone_is_a_name_or_an_offset(string text, double? hours) =>
        Assert.Equal(hours, (TimeZones.Offset(text) ?? TimeZones.Named(text))?.BaseUtcOffset.TotalHours);
}
