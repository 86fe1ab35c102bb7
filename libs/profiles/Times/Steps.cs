using Apportion.Contracts;

namespace Apportion.Profiles.Times;

/// <summary>The times between rows.</summary>
internal static class Steps
{
    /// <summary>The median of the forward steps, or of the rows' durations where they state them. Null if time stands still.</summary>
    public static long? Usual(long[] ticks, long[]? durations = null)
    {
        var lengths = durations is null
            ? Between(ticks)
            : Between(ticks).Append(StatedEnds.UntilNextRow).Zip(durations, (step, stated) => stated > 0 ? Math.Min(step, stated) : step);

        // An even sample of the steps has nearly the same median as all of them, at a fraction of the cost.
        var stride = (ticks.Length / 20_000) | 1;
        var steps = lengths.Where(step => step is > 0 and < StatedEnds.UntilNextRow).Where((_, index) => index % stride == 0).ToList();
        return steps.Count > 0 ? steps.Order().ElementAt((steps.Count - 1) / 2) : null;
    }

    public static bool MostlyFall(long[] ticks) => Between(ticks).Sum(Math.Sign) < 0;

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
        var usual = Usual(ticks);
        if (context.Options.Step is not { } given || usual == given.Ticks)
        {
            return;
        }

        var (first, span) = (ticks.Min(), ticks.Max() - ticks.Min());
        var areCutShort = 3 * Between(ticks).Count(step => step == 0) > ticks.Length && Between(ticks).All(step => step >= 0);
        if (areCutShort && Math.Abs(((double)given.Ticks * ticks.Length) - span) <= (usual ?? long.MaxValue))
        {
            Even(first, given, ticks.Length).CopyTo(ticks, 0);
        }
        else if (usual is { } written && !isDated)
        {
            var stretch = (double)given.Ticks / written;
            CheckSpan(TimeSpan.FromTicks(span).TotalDays * stretch);
            Array.ConvertAll(ticks, each => first + (long)Math.Round((each - first) * stretch)).CopyTo(ticks, 0);
        }
        else if (usual is not null)
        {
            context.Notes.Add("--step is not used, since the rows have dates and times of their own.");
        }
    }

    public static IEnumerable<long> Between(long[] ticks)
    {
        for (var row = 1; row < ticks.Length; row++)
        {
            yield return ticks[row] - ticks[row - 1];
        }
    }

    private static void CheckSpan(double days)
    {
        if (days > Limits.SeriesDays)
        {
            throw new BadInputException("at this --step it would last more than a century.");
        }
    }
}
