using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control;

namespace Apportion.Contracts.Tests.Messages;

public sealed class JournalTests
{
    [Theory]
    [InlineData(64, 6, 6, null)]
    [InlineData(64, 8, 6, "2 went unrecorded")]
    [InlineData(3, 40, 40, null)]
    [InlineData(3, 100, 51, "49 went unrecorded")]
    public void A_message_holds_a_few_long_cycles_or_many_short_ones_and_counts_the_rest(int points, int noted, int kept, string? overflow)
    {
        var journal = new Journal("samples", boot: 1);
        var cycle = new CycleSample("1-a-1", "sweep", 1, 0.1, points, 0, 0.5, [.. Enumerable.Repeat(new TracePoint(1, 0.5), points)]);

        for (var i = 0; i < noted; i++)
        {
            journal.Note(cycle);
        }

        var message = journal.Flush(new Dictionary<string, double?>(), new Instant(TimeSpan.FromSeconds(1), DateTimeOffset.UnixEpoch));
        Assert.True(Json.TryDecode<Samples>(message.Payload, out var samples));
        Assert.Equal(kept, samples.Cycles.Count);
        Assert.Equal(overflow is null ? [] : [$"Events or cycles came too fast, so {overflow}."], samples.Events.Select(it => it.Text));
    }
}
