using Apportion.OpenAdr.Reports;

namespace Apportion.OpenAdr.Events;

/// <summary>What one interval asks, in watts towards the grid. The limits are magnitudes.</summary>
internal sealed record EventInterval(
    int Id,
    DateTimeOffset Start,
    DateTimeOffset End,
    double? Watts = null,
    double? ExportLimitWatts = null,
    double? ImportLimitWatts = null);

/// <summary>An event as it was understood.</summary>
/// <param name="Priority">The lower number wins, and null loses to any.</param>
/// <param name="Modified">The server's stamp. Of two set-points with one priority, the later wins.</param>
internal sealed record VtnEvent(string Id, string? Name, string? ProgramId, int? Priority, DateTimeOffset Modified)
{
    /// <summary>One round of its intervals, by their starts. They do not overlap.</summary>
    public IReadOnlyList<EventInterval> Intervals { get; init; } = [];

    /// <summary>In 3.1 an event may have a duration of its own. That cuts the intervals short, or repeats them.</summary>
    public DateTimeOffset End { get; init; }

    /// <summary>Whether its start is given as <c>0001-01-01</c>.</summary>
    public bool StartsNow { get; init; }

    public IReadOnlyList<ReportRequest> Reports { get; init; } = [];

    /// <summary>What it asks that is not served, a sentence each.</summary>
    public IReadOnlyList<string> Problems { get; init; } = [];

    public string Label => Name is { Length: > 0 } ? $"{Id} ({Name})" : Id;

    /// <summary>How many intervals it has, with their repetitions.</summary>
    public long Count
    {
        get
        {
            if (Intervals.Count == 0)
            {
                return 0;
            }

            var first = FirstEndingAfter(End);
            return Uncut(first).Start < End ? first + 1 : first;
        }
    }

    private TimeSpan Round => Intervals[^1].End - Intervals[0].Start;

    public EventInterval this[long index]
    {
        get
        {
            var interval = Uncut(index);
            return interval.End > End ? interval with { End = End } : interval;
        }
    }

    /// <summary>The index of the interval that runs, or else of the next. Null once the event is over.</summary>
    public long? IndexAt(DateTimeOffset time)
    {
        if (Intervals.Count == 0 || time >= End)
        {
            return null;
        }

        var index = FirstEndingAfter(time);
        return Uncut(index).Start < End ? index : null;
    }

    private long FirstEndingAfter(DateTimeOffset time)
    {
        var rounds = Math.Max(0, (time - Intervals[0].Start).Ticks / Round.Ticks);
        var inFirstRound = time - TimeSpan.FromTicks(rounds * Round.Ticks);
        return (rounds * Intervals.Count) + Intervals.TakeWhile(interval => interval.End <= inFirstRound).Count();
    }

    private EventInterval Uncut(long index)
    {
        var (rounds, place) = Math.DivRem(index, Intervals.Count);
        var shift = TimeSpan.FromTicks(rounds * Round.Ticks);
        var interval = Intervals[(int)place];
        return interval with { Start = interval.Start + shift, End = interval.End + shift };
    }
}
