using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Values;

/// <summary>
/// A column of energy, seen as a meter's running total. Readings of 5000, 5001 and 5003 kWh an hour apart are 1000 W and then 2000 W.
/// Real counters also slip back by a rounding error, start again from 0 at midnight, report 0 while the inverter sleeps, and jump when
/// the meter is exchanged. None of those may become a surge of power.
/// </summary>
internal sealed class EnergyCounter
{
    private const double RoundingShare = 0.001;
    private const int MaxDrops = 10_000;
    private const long MaxMorningTicks = 11 * TimeSpan.TicksPerHour;

    /// <summary>A value of more than this many rises is a total: no interval's energy stands so far above its changes.</summary>
    private const int RisesInTotal = 50;

    /// <summary>A daily total may gain in one step what it lost at another day's reset, but never this many usual rises.</summary>
    private const int RisesInJump = 1000;

    private readonly double[] written;
    private readonly Timeline timeline;
    private readonly ReadContext context;

    /// <summary>The readings in watt-hours, with NaN in place of outliers and dropouts.</summary>
    private readonly double[] totals;
    private readonly double usualRise;
    private readonly double largestRise;

    /// <summary>The sizes of the falls that are far larger than a rise, without those that may be daily resets.</summary>
    private readonly List<double> drops;

    public EnergyCounter(double[] wattHours, Timeline timeline, ReadContext context)
    {
        written = wattHours;
        this.timeline = timeline;
        this.context = context;
        totals = [.. wattHours];
        var rises = Rises().ToList();
        usualRise = rises.Count > 0 ? Median.Of(rises) : double.PositiveInfinity;
        RemoveDropouts();
        RemoveOutliers();
        drops =
        [
            .. Changes().Where(change => IsLarge(change.To) || change.From - change.To > RisesInJump * usualRise)
                .Select(change => change.From - change.To).Where(IsLarge).Take(MaxDrops),
        ];
        largestRise = Rises().Where(rise => !MirrorsDrop(rise)).DefaultIfEmpty().Max();
    }

    /// <summary>Energy per interval goes down about as often as up. A counter only climbs, or starts again from 0.</summary>
    public EnergyKind Recognise(Column column)
    {
        var known = Array.FindAll(written, double.IsFinite);
        var changes = known.Zip(known.Skip(1), (before, after) => (Before: before, After: after));
        var rises = changes.Count(change => change.After > change.Before);
        var resets = changes.Count(change => IsReset(change.Before, change.After));
        var declines = changes.Count(change => Falls(change.Before, change.After) && !IsReset(change.Before, change.After));

        // A load that steps between two levels is no pair of totals, since at each level it falls as often as it rises.
        var largestStep = declines > rises / 3 ? Rises().DefaultIfEmpty().Max() : largestRise;
        var startsHigh = largestStep > 0 && Array.Find(totals, value => value > 0) > RisesInTotal * largestStep;
        var isNamedCounter = column.AnyHeadingHas(Vocabulary.Counter());
        if (declines > rises / 50 || resets > rises / 3)
        {
            return isNamedCounter || startsHigh
                ? throw Ambiguous(column, "looks like a running total, but falls too often")
                : EnergyKind.Interval;
        }

        if (isNamedCounter)
        {
            return EnergyKind.Counter;
        }

        if (rises == 0)
        {
            return known is [not 0, ..]
                ? throw Ambiguous(column, "never changes, so it may be a running total at rest")
                : EnergyKind.Interval;
        }

        // A morning of sunshine climbs too, but not from a high start, and not for so long.
        var dawn = Math.Max(0, Array.FindIndex(written, value => value > 0));
        var climb = timeline.Ticks[Array.FindLastIndex(written, double.IsFinite)] - timeline.Ticks[dawn];
        if (startsHigh || (rises >= 6 && climb >= MaxMorningTicks))
        {
            context.Notes.Add("Its energy only climbs, so it is read as a running counter; --energy interval overrules that.");
            return EnergyKind.Counter;
        }

        throw Ambiguous(column, "only climbs, but too briefly to tell a running total from the energy of each interval");
    }

    /// <summary>The watt-hours gained from each row to the next, and the sum of those gained across gaps.</summary>
    public (double[] Gains, double InGaps) ToGains(long[] ends)
    {
        var gains = new double[totals.Length];
        Array.Fill(gains, double.NaN);
        var (inGaps, lastRow, total, gain, fallLine) = (0.0, -1, 0.0, 0.0, default(int?));
        for (var row = 0; row < totals.Length; row++)
        {
            var reading = totals[row];
            if (double.IsNaN(reading))
            {
                continue;
            }

            // A reading of 0 does not tell what was gained just before the reset, unless the counter had come to rest.
            var startsAgain = IsReset(total, reading) && reading >= 0 && reading <= 2 * largestRise && (reading > 0 || gain == 0);
            var jumps = lastRow >= 0 && ends[lastRow] == timeline.Ticks[row] && MirrorsDrop(reading - total);
            if (lastRow < 0 || jumps || (Falls(total, reading) && !startsAgain))
            {
                fallLine ??= lastRow < 0 ? null : timeline.Lines[row];
                lastRow = row;
                total = reading;
                continue;
            }

            // A total that slips back a little was rounded; it has gained nothing until it passes its old value.
            var from = startsAgain ? 0 : total;
            gain = Math.Max(0, reading - from);
            if (ends[lastRow] == timeline.Ticks[row])
            {
                gains[lastRow] = gain;
            }
            else
            {
                inGaps += gain;
            }

            lastRow = row;
            total = Math.Max(from, reading);
        }

        if (fallLine is { } line)
        {
            context.Notes.Add(
                $"The power is unknown where the counter falls, jumps, or is reset while it climbs, first on {context.At(line)}.");
        }

        if (inGaps > 0)
        {
            context.Notes.Add($"The counter gained {inGaps / 1000:G4} kWh during gaps. That is in the energy, but is not played.");
        }

        return (gains, inGaps);
    }

    private static BadInputException Ambiguous(Column column, string doubt) =>
        new($"{column.Quoted} {doubt}. Give --energy counter or --energy interval.");

    private static bool IsReset(double before, double after) => after < before && after <= before / 4;

    /// <summary>Whether the total goes down by more than rounding explains.</summary>
    private bool Falls(double before, double after) => before - after > Math.Min(Math.Abs(before) * RoundingShare, usualRise / 10);

    private bool IsLarge(double change) => change > RisesInTotal * usualRise;

    /// <summary>A rise from 3000 to 5000 is no gain in a file that also falls from 5010 to 3000: it switches between two totals.</summary>
    private bool MirrorsDrop(double rise) => IsLarge(rise) && drops.Exists(drop => Math.Abs(rise - drop) < drop / 10);

    private IEnumerable<double> Rises() => Changes().Select(change => change.To - change.From).Where(rise => rise > 0);

    /// <summary>The steps between readings, without those to or from 0, which may be a dropout.</summary>
    private IEnumerable<(double From, double To)> Changes()
    {
        var before = 0.0;
        foreach (var reading in totals.Where(double.IsFinite))
        {
            if (before > 0 && reading > 0)
            {
                yield return (before, reading);
            }

            before = reading;
        }
    }

    /// <summary>Removes each single reading after which the total carries on as before, such as the 12 in 5002, 12, 5004.</summary>
    private void RemoveOutliers()
    {
        var (before, middle) = (0.0, -1);
        for (var row = 0; row < totals.Length; row++)
        {
            var after = totals[row];
            if (double.IsNaN(after))
            {
                continue;
            }

            var reading = middle < 0 ? 0 : totals[middle];
            if (before > 0 && before <= after && (Falls(before, reading) || Falls(reading, after)))
            {
                totals[middle] = double.NaN;
            }
            else
            {
                before = reading;
            }

            middle = row;
        }
    }

    /// <summary>Removes each run of zeros after which the total comes back, as when an inverter sleeps through the night.</summary>
    private void RemoveDropouts()
    {
        var largest = totals.Where(double.IsFinite).DefaultIfEmpty().Max();
        var (total, firstZero) = (0.0, -1);
        for (var row = 0; row < totals.Length; row++)
        {
            if (totals[row] == 0 && firstZero < 0)
            {
                firstZero = row;
            }
            else if (totals[row] > 0)
            {
                var isTotal = totals[row] > Math.Min(largest / 2, (total > 0 ? 2 : RisesInTotal) * usualRise);
                if (firstZero >= 0 && isTotal && !Falls(total, totals[row]))
                {
                    Array.Fill(totals, double.NaN, firstZero, row - firstZero);
                }

                total = totals[row];
                firstZero = -1;
            }
        }
    }
}
