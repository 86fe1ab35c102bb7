using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Readings;

namespace Apportion.Profiles.Times;

/// <summary>Sorts rows by time, and keeps one of those that share a time.</summary>
internal static class Ordering
{
    private const double ToleratedShare = 0.05;

    /// <returns>The indexes of the rows to keep, in order of time, or null if all are in order already.</returns>
    public static List<int>? SortAndDeduplicate(long[] ticks, double[] values, List<Reading> readings, TimeBasis basis, ReadContext context)
    {
        if (Steps.Count(ticks, step => step <= 0) == 0)
        {
            return null;
        }

        if (Enumerable.Range(1, ticks.Length - 1).FirstOrDefault(row => ticks[row] < ticks[row - 1]) is > 0 and var back)
        {
            if (basis <= TimeBasis.TimeOfDay)
            {
                throw new BadInputException(
                    $"{context.At(readings[back].Line)}: time goes back, and without dates the rows cannot be put in order.");
            }

            context.Notes.Add($"Time goes back at {context.At(readings[back].Line)}, so the rows are sorted.");
        }

        var kept = new List<int>(ticks.Length);
        var clashes = new List<(int Earlier, int Later)>();
        foreach (var row in Enumerable.Range(0, ticks.Length).OrderBy(row => ticks[row]))
        {
            if (kept is not [.., var last] || ticks[last] != ticks[row])
            {
                kept.Add(row);
            }
            else if (!double.IsNaN(values[row]))
            {
                if (!double.IsNaN(values[last]) && values[last] != values[row])
                {
                    clashes.Add((readings[last].Line, readings[row].Line));
                }

                kept[^1] = row;
            }
        }

        Report(clashes, ticks.Length - kept.Count, ticks.Length, context);
        return kept;
    }

    private static void Report(List<(int Earlier, int Later)> clashes, int repeats, int rows, ReadContext context)
    {
        if (clashes is [var (earlier, later), ..])
        {
            var clash = $"{context.At(later)} has the time of {context.At(earlier)} and another value";
            if (clashes.Count > Math.Max(Math.Min(2, rows / 3), ToleratedShare * rows))
            {
                var areCutShort = clashes.TrueForAll(each => Math.Abs(each.Later - each.Earlier) == 1);
                var stepAdvice = context.Options.Step is null ? "give --step" : "its rows do not fill them at this --step";
                throw new BadInputException($"{clash}, as do {clashes.Count - 1} more. " + (areCutShort
                    ? $"If it holds several series, choose one with --entity; if its times were cut short, {stepAdvice}."
                    : "It holds several series for the same times, or has a 12-hour clock without AM and PM. "
                        + "Choose a series with --entity if a column names it, or else keep only its rows in the file."));
            }

            context.Notes.Add($"Where times repeat ({Plural.Of(clashes.Count, "row")}), the later row counts: {clash}.");
        }
        else if (repeats > 0)
        {
            context.Notes.Add($"Left out, since they only repeat an earlier time: {Plural.Of(repeats, "row")}.");
        }
    }
}
