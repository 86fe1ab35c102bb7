using System.Text;
using Apportion.Converters.Readings;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Converters.Tests.Readings;

/// <summary>How payloads and registers become one number, in simulated time.</summary>
public class ReadingTests
{
    private const string Phases = "sum: [{ topic: a }, { topic: b }, { topic: c, scale: -1 }]";

    private readonly FakeTimeProvider time = new();
    private readonly List<ReadingValue> announced = [];

    [Theory]
    [InlineData(null, " -27.5\r\n", -27.5)]
    [InlineData(null, "+007", 7)]
    [InlineData(null, "\uFEFF1e3", 1000)]
    [InlineData("//Power", """{"": {"Power": -27}}""", -27)]
    [InlineData("/a~1b/~01", """{"a/b": {"~1": 5}}""", 5)]
    [InlineData("/emeters/1/power", """{"emeters": [{"power": 1}, {"power": "2.5"}]}""", 2.5)]
    public void A_payload_gives_its_number(string? jsonPointer, string payload, double expected) =>
        Assert.Equal(expected, FromPayload(jsonPointer, Encoding.UTF8.GetBytes(payload)).Number);

    [Theory]
    [InlineData(null, "", "is empty")]
    [InlineData(null, "unavailable", "'unavailable', which is not a number")]
    [InlineData(null, "1,5", "'1,5', which is not a number")]
    [InlineData(null, "NaN", "not a number")]
    [InlineData(null, "1e999", "not a number")]
    [InlineData(null, "true", "not a number")]
    [InlineData(null, "-9999", "'not available'")]
    [InlineData(null, """{"power": 1}""", "has the keys 'power'. Name one with 'pointer'")]
    [InlineData("/value", """{"value": null}""", "'null', which is not a number")]
    [InlineData("/value", """{"value": 12""", "is not JSON")]
    [InlineData("/total", """{"id": 0, "total_act_power": 1}""", "The payload has the keys 'id', 'total_act_power'.")]
    [InlineData("/SML/Power", """{"SML": {"Power_curr": 1, "": 2}}""", "/SML has the keys 'Power_curr', ''.")]
    [InlineData("/2", "[1, 2]", "is a list of 2")]
    public void What_is_no_number_is_unknown_and_says_why(string? jsonPointer, string payload, string problem)
    {
        var value = FromPayload(jsonPointer, Encoding.UTF8.GetBytes(payload));

        Assert.Null(value.Number);
        Assert.Contains(problem, value.Problem);
    }

    [Fact]
    public void No_damaged_payload_throws()
    {
        var random = new Random(1);
        var sound = """{"SML": {"Power_curr": "-27", "\u00e9t\u00e9": [1, 2]}}"""u8.ToArray();
        Assert.All(Enumerable.Range(0, 3000), run =>
        {
            var value = FromPayload(run % 2 == 0 ? "/SML/Power_curr" : "/SML/none", Damaged(random, sound, ..));
            Assert.NotEqual(value.Number is null, value.Problem is null);
        });
    }

    [Theory]
    [InlineData("", 0xFF38, 0, -200.0)]
    [InlineData("type: uint16", 0xFF38, 0, 65336.0)]
    [InlineData("type: int32", 0xFFFE, 0x7960, -100000.0)]
    [InlineData("type: uint32, word_order: low-first", 0x86A0, 1, 100000.0)]
    [InlineData("type: float32, word_order: low-first", 0x4000, 0xC49A, -1234.0)]
    [InlineData("type: uint16, mask: 0x2", 0x1B, 0, 2.0)]
    [InlineData("type: uint16", 0, 0, 0.0)]
    [InlineData("", 0x8000, 0, null)]
    [InlineData("type: uint16", 0xFFFF, 0, null)]
    [InlineData("type: int32", 0x7FFF, 0xFFFF, null)]
    [InlineData("type: float32", 0x7FC0, 0, null)]
    [InlineData("unknown: 0xFFFF", 0xFFFF, 0, null)]
    [InlineData("unknown: [5, -1]", 0xFFFF, 0, null)]
    [InlineData("unknown: 65535, type: float32", 0x477F, 0xFF00, null)]
    public void Registers_give_their_number(string keys, int first, int second, double? expected)
    {
        var term = SpecOf($"url: 'modbus://device', register: 1, {keys}").Terms[0];

        Assert.Equal(expected, RawValues.FromRegisters(term, term.Register!, [(ushort)first, (ushort)second]).Number);
    }

    [Fact]
    public void What_is_written_reads_back_as_the_nearest_value_and_never_wraps() => Assert.All(RegisterType.All, type =>
    {
        var random = new Random(1);
        for (var run = 0; run < 1000; run++)
        {
            var register = new RegisterSpec(0, type) { WordOrder = (WordOrder)(run % 2) };
            var value = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(13));
            var back = register.Decode(register.BitsOf(register.Encode(value)));
            Assert.Equal(Math.Clamp(value, type.Min, type.Max), back, type.IsInteger ? 0.5 : Math.Abs(value) * 1e-7);
        }
    });

    [Fact]
    public void A_sum_is_announced_once_for_each_burst_and_never_half_new()
    {
        using var reading = ReadingOf(Phases + ", scale: 10");

        Set(reading, 0, 0, 0);
        time.Advance(TimeSpan.FromSeconds(1));
        Set(reading, 200, -200, 3);
        time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal([0, -30], announced.Select(value => value.Number));
    }

    [Fact]
    public void A_term_that_is_not_sent_again_counts_until_it_is_stale()
    {
        using var reading = ReadingOf(Phases + ", stale_s: 3");
        Set(reading, 1, 2, 0);

        for (var second = 0; second < 4; second++)
        {
            reading.Set(0, ReadingValue.Known(10));
            reading.Set(1, ReadingValue.Known(20));
            time.Advance(TimeSpan.FromSeconds(0.25));
            time.Advance(TimeSpan.FromSeconds(0.75));
        }

        Assert.Equal([3, 30, 30, 30, null], announced.Select(value => value.Number));
        Assert.Equal([null, 2.75, 1.75, 0.75, null], announced.Select(value => value.StaleIn?.TotalSeconds));
        Assert.Equal("Nothing has come from topic c for 3 s.", announced[^1].Problem);
    }

    [Fact]
    public void A_reading_that_never_comes_is_announced_once_as_unknown()
    {
        using var reading = ReadingOf("topic: a");
        Assert.Equal(ReadingState.Pending, reading.Latest.State);

        time.Advance(TimeSpan.FromMinutes(1));

        Assert.Equal("Nothing has come from topic a for 10 s.", Assert.Single(announced).Problem);
    }

    [Theory]
    [InlineData("topic: a", 999_999, true)]
    [InlineData("topic: a", -2e6, false)]
    [InlineData("topic: a, max: 5e6", 2e6, true)]
    [InlineData("topic: a, max: 25000, scale: 1000", 26, false)]
    [InlineData("topic: a, scale: 1000", 1e308, false)]
    public void An_impossible_value_is_unknown(string keys, double raw, bool isKnown)
    {
        using var reading = ReadingOf(keys);

        Set(reading, raw);

        Assert.Equal(isKnown, Assert.Single(announced).Number is not null);
    }

    private static ReadingSpec SpecOf(string keys) => RunningMeter.FleetOf(keys).Grid.Meter!.Reading!;

    private static ReadingValue FromPayload(string? jsonPointer, byte[] payload) =>
        RawValues.FromPayload(new(new TopicOrigin(null, "meter")) { JsonPointer = jsonPointer, Unknown = [-9999] }, payload);

    private static void Set(Reading reading, params double[] terms)
    {
        foreach (var (term, number) in terms.Index())
        {
            reading.Set(term, ReadingValue.Known(number));
        }
    }

    private Reading ReadingOf(string keys) =>
        new(SpecOf(keys), ReadingLimits.OfPower(TimeSpan.FromSeconds(10), ratedWatts: 5000), time, announced.Add, _ => null);
}
