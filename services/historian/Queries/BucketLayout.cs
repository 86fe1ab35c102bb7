using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>How a period is cut into buckets. The first and the last are cut short, so that together they are exactly the period.</summary>
/// <param name="InDays">The step is days of the calendar, which have 23 or 25 hours when the clocks change.</param>
internal sealed record BucketLayout(Period Period, long StepMs, bool InDays = false)
{
    /// <summary>From a minute on, each is a multiple of the widest roll-up that it can hold, which makes it cheap to read.</summary>
    private static readonly long[] RoundStepsMs =
    [
        100, 200, 500,
        .. new[] { 1, 2, 3, 5, 10, 15, 20, 30 }.Select(seconds => seconds * TimeGrid.SecondMs),
        .. new[] { 1, 2, 3, 5, 10, 15, 30, 45, 60, 90, 120, 180 }.Select(minutes => minutes * TimeGrid.MinuteMs),
        .. new[] { 4, 8, 12 }.Select(hours => hours * TimeGrid.HourMs),
    ];

    /// <summary>An upper bound on the number of buckets.</summary>
    public long MaxBuckets => ((Period.ToMs - Period.FromMs) / StepMs) + 2;

    /// <param name="step">A length of time, or <c>all</c> for one bucket.</param>
    public static BucketLayout Parse(Period period, string step)
    {
        if (step == "all")
        {
            return new(period with { IsRelative = false }, period.ToMs - period.FromMs);
        }

        var stepMs = TimeText.LengthMs("step", step);
        return new(period, stepMs, InDays: step[^1] is 'd' or 'w' && stepMs % TimeGrid.DayMs == 0);
    }

    /// <summary>The finest round step that gives no more than this many buckets.</summary>
    public static BucketLayout ForPoints(Period period, int points, long finestMs)
    {
        if (points == 1)
        {
            return Parse(period, "all");
        }

        // Round times add a bucket, since the first and the last are then both cut short.
        var leastMs = Math.Max(finestMs, TimeGrid.Ceiling(period.ToMs - period.FromMs, points - 1) / (points - 1));
        if (leastMs <= RoundStepsMs[^1])
        {
            return new(period with { IsRelative = true }, RoundStepsMs.First(round => round >= leastMs));
        }

        // Days are counted on the zone's clocks, or one of 23 hours could add a bucket.
        var lengthMs = (long)(period.At(period.ToMs).DateTime - period.At(period.FromMs).DateTime).TotalMilliseconds;
        var stepMs = TimeGrid.Ceiling(Math.Max(1, lengthMs), (points - 1) * TimeGrid.DayMs) / (points - 1);
        return new(period with { IsRelative = true }, stepMs, InDays: true);
    }

    /// <summary>The start of each bucket, and the end of the last.</summary>
    /// <param name="resolutionAt">The finest resolution that is still kept for a time. Each edge is rounded down to it.</param>
    public IEnumerable<long> Edges(Func<long, long> resolutionAt)
    {
        var previousMs = long.MinValue;
        foreach (var edgeMs in InnerEdges().TakeWhile(edge => edge < Period.ToMs).Prepend(Period.FromMs).Append(Period.ToMs))
        {
            if (TimeGrid.Floor(edgeMs, resolutionAt(edgeMs)) is var keptMs && keptMs > previousMs)
            {
                yield return previousMs = keptMs;
            }
        }
    }

    private IEnumerable<long> InnerEdges()
    {
        var start = Period.At(Period.FromMs);
        if (InDays)
        {
            var first = Period.IsRelative ? start.Date : start.DateTime;
            return Enumerable.InfiniteSequence(StepMs, StepMs)
                .Select(sinceMs => TimeText.FirstInstantMs(first.AddMilliseconds(sinceMs), Period.Zone));
        }

        var offsetMs = (long)start.Offset.TotalMilliseconds;
        var firstMs = Period.IsRelative ? TimeGrid.Floor(Period.FromMs + offsetMs, StepMs) - offsetMs : Period.FromMs;
        return Enumerable.InfiniteSequence(firstMs + StepMs, StepMs);
    }
}
