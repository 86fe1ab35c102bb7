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

    /// <summary>Energy per interval goes down about as often as up. A counter only climbs, or starts again from nothing.</summary>
    public static EnergyKind Recognise(double[] wattHours, Timeline timeline, Column column, ReadContext context)
    {
        var known = Array.FindAll(wattHours, double.IsFinite);
        var (rises, declines, resets, largestRise) = (0, 0, 0, 0.0);
        for (var row = 1; row < known.Length; row++)
        {
            var (before, after) = (known[row - 1], known[row]);
            rises += after > before ? 1 : 0;
            resets += IsReset(before, after) ? 1 : 0;
            declines += after < before * (1 - RoundingShare) && !IsReset(before, after) ? 1 : 0;
            largestRise = before > 0 ? Math.Max(largestRise, after - before) : largestRise;
        }

        if (declines > rises / 50 || resets > rises / 3)
        {
            if (column.Mentions(Vocabulary.Counter()))
            {
                context.Notes.Add("Its energy falls too often for a counter, so it is read per interval; --energy counter overrules that.");
            }

            return EnergyKind.Interval;
        }

        if (column.Mentions(Vocabulary.Counter()))
        {
            return EnergyKind.Counter;
        }

        if (rises == 0)
        {
            context.Notes.Add("Its energy never changes, and is read as that of each interval; --energy counter overrules that.");
            return EnergyKind.Interval;
        }

        // A morning of sunshine climbs too, but not from a high start, and not for so long.
        var dawn = Math.Max(0, Array.FindIndex(wattHours, value => value > 0));
        var climb = timeline.Ticks[Array.FindLastIndex(wattHours, double.IsFinite)] - timeline.Ticks[dawn];
        if ((largestRise > 0 && wattHours[dawn] > 50 * largestRise) || (rises >= 6 && climb >= LongestMorningTicks))
        {
            context.Notes.Add("Its energy only climbs, so it is read as a running counter; --energy interval overrules that.");
            return EnergyKind.Counter;
        }

        throw new BadInputException(
            $"{column.Quoted} only climbs, but too briefly to tell a running total from the energy of each interval. "
            + "Give --energy counter or --energy interval.");
    }

    /// <summary>Replaces each total with what was gained until the next row, and returns what was gained across gaps.</summary>
    public static double ToGains(double[] wattHours, Timeline timeline, long[] ends, ReadContext context)
    {
        ForgetDropouts(wattHours);
        var (inGaps, lastRow, total) = (0.0, -1, 0.0);
        for (var row = 0; row < wattHours.Length; row++)
        {
            (var reading, wattHours[row]) = (wattHours[row], double.NaN);
            if (double.IsNaN(reading))
            {
                continue;
            }

            // A total that slips back a little was rounded; it has gained nothing until it passes its old mark.
            var from = lastRow < 0 ? reading : IsReset(total, reading) ? 0 : total;
            var gain = Math.Max(0, reading - from);
            if (lastRow >= 0 && ends[lastRow] == timeline.Ticks[row])
            {
                wattHours[lastRow] = gain;
            }
            else
            {
                inGaps += gain;
            }

            (lastRow, total) = (row, Math.Max(from, reading));
        }

        if (inGaps > 0)
        {
            context.Notes.Add($"The counter gained {inGaps / 1000:G4} kWh during gaps. That is in the energy, but is not played.");
        }

        return inGaps;
    }

    private static bool IsReset(double before, double after) => after < before && after <= before / 4;

    /// <summary>An inverter that is asleep may report 0 and then carry on from its old total, which is no reset and no surge.</summary>
    private static void ForgetDropouts(double[] wattHours)
    {
        var largest = wattHours.Where(double.IsFinite).DefaultIfEmpty().Max();
        var (total, firstZero) = (double.NaN, -1);
        for (var row = 0; row < wattHours.Length; row++)
        {
            if (wattHours[row] == 0 && firstZero < 0)
            {
                firstZero = row;
            }
            else if (wattHours[row] > 0)
            {
                if (firstZero >= 0 && wattHours[row] > largest / 2 && !(wattHours[row] < total))
                {
                    Array.Fill(wattHours, double.NaN, firstZero, row - firstZero);
                }

                (total, firstZero) = (wattHours[row], -1);
            }
        }
    }
}
