using Apportion.Contracts;

namespace Apportion.Profiles.Times;

/// <summary>The times between rows.</summary>
internal static class Steps
{
    /// <summary>The median of the forward steps, or of the rows' durations where they state them. Null if time stands still.</summary>
    public static long? Usual(long[] ticks, long[]? durations = null)
    {
        // An even sample of the steps has nearly the same median as all of them, at a fraction of the cost.
        var (stride, seen) = ((ticks.Length / 20_000) | 1, 0);
        List<long> steps = [];
        for (var row = 0; row < ticks.Length; row++)
        {
            var step = row + 1 < ticks.Length ? ticks[row + 1] - ticks[row] : StatedEnds.UntilNextRow;
            step = durations?[row] > 0 ? Math.Min(step, durations[row]) : step;
            if (step is > 0 and < StatedEnds.UntilNextRow && seen++ % stride == 0)
            {
                steps.Add(step);
            }
        }

        return steps.Count > 0 ? Median.Of(steps) : null;
    }

    /// <summary>Whether the step after a row is one of a run of equal ones, of an hour at most: a logger set to that pace.</summary>
    public static bool IsSteady(long[] ticks, int row, int leastSteps = 3)
    {
        long? StepAfter(int other) => other >= 0 && other + 1 < ticks.Length ? ticks[other + 1] - ticks[other] : null;

        var step = StepAfter(row);
        int Alike(int direction) => Enumerable.Range(1, leastSteps).TakeWhile(away => StepAfter(row + (direction * away)) == step).Count();
        return step <= TimeSpan.TicksPerHour && Alike(-1) + 1 + Alike(1) >= leastSteps;
    }

    public static bool MostlyFall(long[] ticks) =>
        Count(ticks, step => step < 0) is > 0 and var falls && falls > Count(ticks, step => step > 0);

    public static long[] Even(long firstTicks, TimeSpan step, int count)
    {
        CheckSpan(step.TotalDays * count);
        return [.. Enumerable.Range(0, count).Select(row => firstTicks + (row * step.Ticks))];
    }

    /// <summary>
    /// Uses <c>--step</c> where it can mend times: those of an unknown unit, and those cut short so that several rows share each.
    /// </summary>
    public static void ApplyGiven(long[] ticks, bool isDated, ReadContext context)
    {
        var usual = context.Options.Step is null ? null : Usual(ticks);
        if (context.Options.Step is not { } given || usual == given.Ticks)
        {
            return;
        }

        var (first, span) = (ticks.Min(), ticks.Max() - ticks.Min());
        var areCutShort = 3 * Count(ticks, step => step == 0) > ticks.Length && Count(ticks, step => step < 0) == 0;

        // Rows that have only a date must fill every day but the last, to within the hour of daylight saving.
        var fillSpan = usual >= 23 * TimeSpan.TicksPerHour
            ? Math.Abs(((double)given.Ticks * Array.IndexOf(ticks, ticks[^1])) - span) <= TimeSpan.TicksPerHour
            : Math.Abs(((double)given.Ticks * ticks.Length) - span) <= (usual ?? long.MaxValue);
        if (areCutShort && fillSpan)
        {
            Even(first, given, ticks.Length).CopyTo(ticks, 0);
        }
        else if (usual is { } written && !isDated)
        {
            var stretch = (double)given.Ticks / written;
            CheckSpan(TimeSpan.FromTicks(span).TotalDays * stretch);
            Array.ConvertAll(ticks, each => first + (long)Math.Round((each - first) * stretch)).CopyTo(ticks, 0);
            context.Notes.Add(
                $"Its rows are read as {given.TotalSeconds} s apart as --step says, "
                + $"and not {TimeSpan.FromTicks(written).TotalSeconds} s as their times do.");
        }
        else if (usual is not null)
        {
            context.Notes.Add("--step is not used, since the rows have dates and times of their own.");
        }
    }

    public static int Count(long[] ticks, Predicate<long> isCounted)
    {
        var count = 0;
        for (var row = 1; row < ticks.Length; row++)
        {
            count += isCounted(ticks[row] - ticks[row - 1]) ? 1 : 0;
        }

        return count;
    }

    private static void CheckSpan(double days)
    {
        if (days > Limits.SeriesDays)
        {
            throw new BadInputException("at this --step it would last more than a century.");
        }
    }
}
