using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Contracts.Tests.Messages;

public sealed class DemandRequestTests
{
    private static readonly DateTimeOffset Noon = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    [Theory]
    [InlineData("7000", 7000)]
    [InlineData("7 kW", 7000)]
    [InlineData("7000W", 7000)]
    [InlineData("\"7000\"", 7000)]
    [InlineData("7e3", 7000)]
    [InlineData("0.007 MW", 7000)]
    [InlineData("\uFEFF +7KW\r\n", 7000)]
    [InlineData("1.1 kW", 1100)]
    [InlineData("\u2212500", -500)]
    [InlineData("0", 0)]
    [InlineData("""{"watts": -500.5}""", -500.5)]
    [InlineData("""{"v": 1, "watts": "7 kW", "id": null, "comment": "peak", "source": {"a": 1}, "timestamp": 5}""", 7000)]
    public void A_power_means_the_same_however_it_is_written(string payload, double watts) => Assert.Equal(new(watts), Parse(payload));

    [Theory]
    [InlineData("off")]
    [InlineData("\"OFF\"")]
    [InlineData("""{"watts": "off"}""")]
    public void Off_is_no_power_at_all(string payload) => Assert.Equal(new(Watts: null), Parse(payload));

    [Theory]
    [InlineData("2026-06-01T12:00:00Z")]
    [InlineData("2026-06-01T12:00Z")]
    [InlineData("2026-06-01 14:00:00+02:00")]
    [InlineData("2026-06-01T07:00:00-0500")]
    [InlineData("2026-06-01T12:00:00.000000001Z")]
    public void A_time_with_a_zone_is_one_instant(string time) => Assert.Equal(
        new(1, "17", Noon, TimeSpan.FromSeconds(1.5)), Parse($$"""{"watts": 1, "id": 17, "start": "{{time}}", "duration_s": 1.5}"""));

    [Fact]
    public void A_duration_may_have_a_unit() => Assert.Equal(TimeSpan.FromHours(8), Parse("""{"watts": 1, "duration_s": "8h"}""").Duration);

    [Theory]
    [InlineData("", "empty")]
    [InlineData("12,5", "comma")]
    [InlineData("7,000 W", "comma")]
    [InlineData("7 000", "not a power")]
    [InlineData("7 mW", "not a power")]
    [InlineData("7 kWh", "not a power")]
    [InlineData("7\0", "not a power")]
    [InlineData("NaN", "not a power")]
    [InlineData("-Infinity", "not a power")]
    [InlineData("1e999", "not a power")]
    [InlineData("null", "not a power")]
    [InlineData("unavailable", "not a power")]
    [InlineData("[7000]", "not a power")]
    [InlineData("1e30 MW", "beyond the limit")]
    [InlineData("{}", "'watts' is missing")]
    [InlineData("""{"watts": null}""", "'watts' is missing")]
    [InlineData("""{"watts": 12,5}""", "not valid JSON")]
    [InlineData("""{"watts": 1, "watts": 2}""", "give it once")]
    [InlineData("""{"wats": 1}""", "Did you mean 'watts'?")]
    [InlineData("""{"watts": 1, "duration": 60}""", "Did you mean 'duration_s'?")]
    [InlineData("""{"watts": 1, "durationMinutes": 5}""", "Did you mean 'duration_s'?")]
    [InlineData("""{"watts": 1, "end_time": "2026-06-01T12:00:00Z"}""", "unknown key")]
    [InlineData("""{"watts": 1, "starttime": "2026-06-01T12:00:00Z"}""", "unknown key")]
    [InlineData("""{"watts": 1, "endtime": "2026-06-01T12:00:00Z"}""", "unknown key")]
    [InlineData("""{"watts": 1, "hold_min": 5}""", "unknown key")]
    [InlineData("""{"watts": 7, "unit": "kW"}""", "unknown key")]
    [InlineData("""{"watts": 1, "duration_s": 0}""", "out of range")]
    [InlineData("""{"watts": 1, "duration_s": "900w"}""", "out of range")]
    [InlineData("""{"watts": 1, "duration_s": "1h30m"}""", "not a length of time")]
    [InlineData("""{"watts": 1, "until": "2026-06-01T12:00:00"}""", "with a zone")]
    [InlineData("""{"watts": 1, "until": 1780315200}""", "with a zone")]
    [InlineData("""{"watts": 1, "until": "2026-06-01T12:00:00Z", "duration_s": 5}""", "Give one of them")]
    [InlineData("""{"watts": 1, "until": "2026-06-01T12:00:00Z", "start": "2026-06-01T12:00:00Z"}""", "not after 'start'")]
    [InlineData("""{"watts": 1, "id": "a\nb"}""", "printable")]
    [InlineData("""{"watts": 1, "v": 2}""", "only version 1")]
    public void What_is_not_understood_is_refused_with_the_reason(string payload, string expected)
    {
        Assert.False(DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out _, out var reason));
        Assert.Contains(expected, reason);
    }

    [Fact]
    public void The_size_limit_is_exact()
    {
        Assert.Equal(new(7), Parse("7".PadRight(Limits.CommandBytes)));
        Assert.False(DemandRequest.TryParse(Encoding.UTF8.GetBytes("7".PadRight(Limits.CommandBytes + 1)), out _, out _));
    }

    [Fact]
    public void A_refused_demand_still_gives_its_id() => Assert.Equal("x", DemandRequest.IdOf("""{"watts": "1,5", "id": "x"}"""u8));

    [Fact]
    public void What_is_encoded_is_read_back_and_damage_to_it_never_throws()
    {
        for (var seed = 0; seed < 10_000; seed++)
        {
            var random = new Random(seed);
            var span = TimeSpan.FromMilliseconds(random.Next(1, int.MaxValue));
            var request = new DemandRequest(
                seed % 7 == 0 ? null : (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-3, 12)),
                seed % 2 == 0 ? null : $"é\"{seed}",
                seed % 5 == 0 ? null : Noon,
                seed % 3 == 0 ? span : null,
                seed % 3 == 1 ? Noon + span : null);

            Assert.Equal(request, Parse(Encoding.UTF8.GetString(request.Encode())));
            var sound = DemandRequest.TryParse(Damage.Apply(request.Encode(), seed), out var damaged, out var reason)
                ? Math.Abs(damaged.Watts ?? 0) <= Limits.Watts
                : !reason.Any(char.IsControl);
            Assert.True(sound, $"Seed {seed}");
        }
    }

    private static DemandRequest Parse(string payload)
    {
        Assert.True(DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out var request, out var reason), reason);
        return request;
    }
}
