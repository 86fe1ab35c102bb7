using Apportion.Converters.Line;

namespace Apportion.Converters.Tests.Line;

public class LineExchangeTests
{
    private LineExchange exchange = new(new() { Driver = DriverKind.Line, Port = "/dev/a" }, ["gen"]);

    [Fact]
    public void A_late_reply_is_not_a_measurement()
    {
        var (first, second) = (Request(0), Request(0.5));

        Assert.Null(Reply(1.2, first));
        Assert.Equal(100, Reply(1.2, second)?.MeasuredWatts);
    }

    [Fact]
    public void A_reply_that_is_repeated_overtaken_or_unasked_for_is_not_a_measurement()
    {
        var (first, second) = (Request(0), Request(0.1));

        Assert.Null(Reply(0.2, second + 1));
        Assert.Null(exchange.Accept(Seconds(0.2), new(second, new("other") { MeasuredWatts = 100 })));
        Assert.NotNull(Reply(0.2, second));
        Assert.Null(Reply(0.2, second));
        Assert.Null(Reply(0.2, first));
    }

    [Fact]
    public void Replies_still_match_when_the_sequence_number_wraps() =>
        Assert.All(Enumerable.Range(0, 70_000), second => Assert.NotNull(Reply(second, Request(second))));

    [Fact]
    public void A_converter_that_has_never_answered_is_a_warning_and_one_that_stops_is_a_fault()
    {
        Request(0);
        Assert.True(exchange.ReadingsOfSilent(Seconds(3)) is [{ Fault: null, Warning: not null, MeasuredWatts: null }]);

        Reply(4, Request(4));
        Request(4.5);
        Assert.Empty(exchange.ReadingsOfSilent(Seconds(6)));
        Assert.Contains("stopped answering", Assert.Single(exchange.ReadingsOfSilent(Seconds(7))).Fault);
    }

    [Theory]
    [InlineData(null, null)]
    [InlineData("hot", "The converter of gen on /dev/a reports a fault: hot")]
    public void A_converter_whose_every_reply_is_late_is_said_to_be_late_and_its_fault_counts(string? reported, string? fault)
    {
        var sequence = Request(0);
        Assert.Null(exchange.Accept(Seconds(1.5), new(sequence, new("gen") { MeasuredWatts = 100, Fault = reported })));

        var reading = Assert.Single(exchange.ReadingsOfSilent(Seconds(3)));

        Assert.Equal((fault, null), (reading.Fault, reading.MeasuredWatts));
        Assert.Contains("timeout_s", reading.Warning);
    }

    [Fact]
    public void Where_replies_are_required_a_converter_that_has_never_answered_is_a_fault()
    {
        exchange = new(new() { RequireReplies = true }, ["gen"]);
        Request(0);

        Assert.Contains("does not answer", Assert.Single(exchange.ReadingsOfSilent(Seconds(3))).Fault);
    }

    private uint Request(double seconds) => exchange.Request(Seconds(seconds), new("gen", 100)).Sequence;

    private ConverterReading? Reply(double seconds, uint sequence) =>
        exchange.Accept(Seconds(seconds), new(sequence, new("gen") { MeasuredWatts = 100 }));
}
