using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Values;

/// <summary>Energy that is written as a meter's running total.</summary>
internal static class Counters
{
    private const double RoundingShare = 0.001;
    private const long LongestMorningTicks = 11 * TimeSpan.TicksPerHour;

    /// <summary>A value of more than this many rises is a total: no interval's energy stands so far above its changes.</summary>
    private const int RisesInTotal = 50;

    /// <summary>Energy per interval goes down about as often as up. A counter only climbs, or starts again from nothing.</summary>
    public static EnergyKind Recognise(double[] wattHours, Timeline timeline, Column column, ReadContext context)
    {
        var known = Array.FindAll(wattHours, double.IsFinite);
        var (rises, declines, resets, usualRise) = (0, 0, 0, UsualRise(known));
        for (var row = 1; row < known.Length; row++)
        {
            var (before, after) = (known[row - 1], known[row]);
            rises += after > before ? 1 : 0;
            resets += IsReset(before, after) ? 1 : 0;
            declines += Falls(before, after, usualRise) && !IsReset(before, after) ? 1 : 0;
        }

        ForgetStrays(known, usualRise);
        var largestRise = Rises(known).DefaultIfEmpty().Max();
        var startsHigh = largestRise > 0 && Array.Find(known, value => value > 0) > RisesInTotal * largestRise;
        var isNamed = column.Mentions(Vocabulary.Counter());
        if (declines > rises / 50 || resets > rises / 3)
        {
            return isNamed || startsHigh ? throw Ask(column, "looks like a running total, but falls too often") : EnergyKind.Interval;
        }

        if (isNamed)
        {
            return EnergyKind.Counter;
        }

        if (rises == 0)
        {
            return known is [not 0, ..] ? throw Ask(column, "never changes, so it may be a running total at rest") : EnergyKind.Interval;
        }

        // A morning of sunshine climbs too, but not from a high start, and not for so long.
        var dawn = Math.Max(0, Array.FindIndex(wattHours, value => value > 0));
        var climb = timeline.Ticks[Array.FindLastIndex(wattHours, double.IsFinite)] - timeline.Ticks[dawn];
        if (startsHigh || (rises >= 6 && climb >= LongestMorningTicks))
        {
            context.Notes.Add("Its energy only climbs, so it is read as a running counter; --energy interval overrules that.");
            return EnergyKind.Counter;
        }

        throw Ask(column, "only climbs, but too briefly to tell a running total from the energy of each interval");
    }

    /// <summary>Replaces each total with what was gained until the next row, and returns what was gained across gaps.</summary>
    public static double ToGains(double[] wattHours, Timeline timeline, long[] ends, ReadContext context)
    {
        var usualRise = UsualRise(wattHours);
        ForgetStrays(wattHours, usualRise);
        var largestRise = Rises(wattHours).DefaultIfEmpty().Max();
        var (inGaps, lastRow, total, gain, fallLine) = (0.0, -1, 0.0, 0.0, default(int?));
        for (var row = 0; row < wattHours.Length; row++)
        {
            (var reading, wattHours[row]) = (wattHours[row], double.NaN);
            if (double.IsNaN(reading))
            {
                continue;
            }

            // A reading of 0 does not tell what was gained just before the reset, unless the counter had come to rest.
            var startsAgain = IsReset(total, reading) && reading >= 0 && reading <= 2 * largestRise && (reading > 0 || gain == 0);
            if (lastRow < 0 || (Falls(total, reading, usualRise) && !startsAgain))
            {
                fallLine ??= lastRow < 0 ? null : timeline.Lines[row];
                (lastRow, total) = (row, reading);
                continue;
            }

            // A total that slips back a little was rounded; it has gained nothing until it passes its old mark.
            var from = startsAgain ? 0 : total;
            gain = Math.Max(0, reading - from);
            if (ends[lastRow] == timeline.Ticks[row])
            {
                wattHours[lastRow] = gain;
            }
            else
            {
                inGaps += gain;
            }

            (lastRow, total) = (row, Math.Max(from, reading));
        }

        if (fallLine is { } line)
        {
            context.Notes.Add($"The power is unknown where the counter falls, or is reset while it climbs, first on {context.At(line)}.");
        }

        if (inGaps > 0)
        {
            context.Notes.Add($"The counter gained {inGaps / 1000:G4} kWh during gaps. That is in the energy, but is not played.");
        }

        return inGaps;
    }

    private static BadInputException Ask(Column column, string doubt) =>
        new($"{column.Quoted} {doubt}. Give --energy counter or --energy interval.");

    private static bool IsReset(double before, double after) => after < before && after <= before / 4;

    /// <summary>By more than rounding explains.</summary>
    private static bool Falls(double before, double after, double usualRise) =>
        before - after > Math.Min(Math.Abs(before) * RoundingShare, usualRise / 10);

    /// <summary>Without those from 0, where a total may be coming back.</summary>
    private static IEnumerable<double> Rises(double[] wattHours)
    {
        var before = 0.0;
        foreach (var reading in wattHours.Where(double.IsFinite))
        {
            if (before > 0 && reading > before)
            {
                yield return reading - before;
            }

            before = reading;
        }
    }

    private static double UsualRise(double[] wattHours) =>
        Rises(wattHours).ToList() is { Count: > 0 } rises ? rises.Order().ElementAt((rises.Count - 1) / 2) : double.PositiveInfinity;

    /// <summary>Takes out the readings after which a total carries on as before. They are no reset and no surge.</summary>
    private static void ForgetStrays(double[] wattHours, double usualRise)
    {
        ForgetDropouts(wattHours, usualRise);
        var (before, middle) = (0.0, -1);
        for (var row = 0; row < wattHours.Length; row++)
        {
            var after = wattHours[row];
            if (double.IsNaN(after))
            {
                continue;
            }

            var reading = middle < 0 ? 0 : wattHours[middle];
            if (before > 0 && before <= after && (Falls(before, reading, usualRise) || Falls(reading, after, usualRise)))
            {
                (wattHours[middle], reading) = (double.NaN, before);
            }

            (before, middle) = (reading, row);
        }
    }

    /// <summary>An inverter that is asleep may report 0 all night.</summary>
    private static void ForgetDropouts(double[] wattHours, double usualRise)
    {
        var largest = wattHours.Where(double.IsFinite).DefaultIfEmpty().Max();
        var (total, firstZero) = (0.0, -1);
        for (var row = 0; row < wattHours.Length; row++)
        {
            if (wattHours[row] == 0 && firstZero < 0)
            {
                firstZero = row;
            }
            else if (wattHours[row] > 0)
            {
                var isTotal = wattHours[row] > Math.Min(largest / 2, (total > 0 ? 2 : RisesInTotal) * usualRise);
                if (firstZero >= 0 && isTotal && !Falls(total, wattHours[row], usualRise))
                {
                    Array.Fill(wattHours, double.NaN, firstZero, row - firstZero);
                }

                (total, firstZero) = (wattHours[row], -1);
            }
        }
    }
}
