using Apportion.Contracts.Text;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Values;

/// <summary>
/// Says how long each row's value holds. A row that states its end holds until then. Otherwise it depends on the logger: if one that
/// samples every minute is silent for ten, nine minutes are unknown, but if one that writes only changes is, the value has not changed.
/// </summary>
internal static class HoldTimes
{
    public static long[] Ends(Timeline timeline, ReadContext context)
    {
        var (ticks, values, step) = (timeline.Ticks, timeline.Values, timeline.StepTicks);
        var isRegular = 2 * Steps.Count(ticks, each => each == step) > ticks.Length - 1;
        var isOnChange = !isRegular && ticks.Length > 1 && !IsSampledWithJitter(timeline);
        var maxHold = context.Options.MaxGap?.Ticks ?? (context.Use, isRegular, isOnChange) switch
        {
            (SeriesUse.Schedule, _, _) => long.MaxValue,
            (_, true, _) => step * 3 / 2,
            (_, _, true) => Math.Max(TimeSpan.TicksPerHour, 10 * step),
            _ => step * 5 / 2,
        };

        // A row that nothing follows lasts as long as those before it, which may keep another pace than most of the file.
        long Pace(int row) => context.Use != SeriesUse.Schedule && Steps.IsSteady(ticks, row - 1)
            ? Math.Min(ticks[row] - ticks[row - 1], row + 1 < ticks.Length ? ticks[row + 1] - ticks[row] : long.MaxValue)
            : step;

        var ends = new long[ticks.Length];
        var (gaps, firstGap) = (0, 0);
        for (var row = 0; row < ticks.Length - 1; row++)
        {
            // Nothing changes all night, however long that is.
            var holds = ticks[row + 1] - ticks[row] <= maxHold
                || (context.Options.MaxGap is null && ((isOnChange && values[row] == 0) || Steps.IsSteady(ticks, row)));
            ends[row] = StatedEnd(timeline, row, context) ?? (holds ? ticks[row + 1] : ticks[row] + Math.Min(Pace(row), maxHold));
            if (ends[row] < ticks[row + 1] && !(context.IsDemand && timeline.Durations?[row] > 0))
            {
                firstGap = gaps == 0 ? row : firstGap;
                gaps++;
            }
        }

        ends[^1] = StatedEnd(timeline, ticks.Length - 1, context) ?? ticks[^1] + Pace(ticks.Length - 1);
        if (isOnChange && timeline.Durations is null && context.Use != SeriesUse.Schedule)
        {
            context.Notes.Add(
                "Its rows come at uneven times, as from a log of changes, so each value holds until the next; --max-gap limits that.");
        }

        if (gaps > 0)
        {
            context.Notes.Add(
                $"Nothing is known in {Plural.Of(gaps, "gap")}, the first after {context.At(timeline.Lines[firstGap])}; "
                + "--max-gap bridges gaps.");
        }

        return ends;
    }

    /// <summary>When each row's energy has flowed. --max-gap says only how long a power holds, so it plays no part.</summary>
    public static long[] OwnEnds(Timeline timeline, ReadContext context) =>
        Ends(timeline, context with { Options = context.Options with { MaxGap = null }, Notes = [] });

    /// <summary>When each row starts, if its time is its end. The same rules hold with time running backwards.</summary>
    public static long[] Starts(Timeline timeline, ReadContext context)
    {
        static long[] Mirrored(long[] ticks) => [.. Enumerable.Reverse(ticks).Select(each => -each)];

        var backwards = timeline with
        {
            Ticks = Mirrored(timeline.Ticks),
            Values = [.. Enumerable.Reverse(timeline.Values)],
            Durations = timeline.Durations is { } durations ? [.. Enumerable.Reverse(durations)] : null,
        };
        return Mirrored(OwnEnds(backwards, context));
    }

    /// <summary>Null if the row states no end, or if --max-gap overrules it. The end of a demand can only be brought forward.</summary>
    private static long? StatedEnd(Timeline timeline, int row, ReadContext context)
    {
        var maxGap = context.Options.MaxGap?.Ticks;
        var duration = timeline.Durations?[row] ?? 0;
        if (duration == 0 || (maxGap is not null && !context.IsDemand))
        {
            return null;
        }

        if (row + 1 < timeline.Ticks.Length)
        {
            duration = Math.Min(duration, timeline.Ticks[row + 1] - timeline.Ticks[row]);
        }
        else if (duration == StatedEnds.UntilNextRow)
        {
            return null;
        }

        return timeline.Ticks[row] + Math.Min(duration, maxGap ?? duration);
    }

    /// <summary>A sampling logger keeps near its pace, and writes a value even when it is the same as the last.</summary>
    private static bool IsSampledWithJitter(Timeline timeline)
    {
        var (values, step) = (timeline.Values, timeline.StepTicks);
        var onPace = Steps.Count(timeline.Ticks, each => Math.Abs(each - step) <= step / 4);
        var repeats = values.Skip(1).Where((value, row) => value == values[row]).Count();
        return 3 * onPace >= 2 * (values.Length - 1) && 20 * repeats >= values.Length;
    }
}
