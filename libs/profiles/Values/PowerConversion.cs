using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Readings;
using Apportion.Profiles.Times;

namespace Apportion.Profiles.Values;

/// <summary>The last stage: values in any unit as watts, or as shares of 1.</summary>
/// <param name="Timeline">With each time at the start of its interval.</param>
/// <param name="WattHoursInGaps">What a counter gained during gaps, at times that are not known.</param>
internal sealed record PowerConversion(TimeSeries Series, Timeline Timeline, EnergyKind? Energy, double WattHoursInGaps)
{
    public static PowerConversion From(Timeline timeline, SeriesUnit unit, Layout layout, RowLengths lengths, ReadContext context)
    {
        var column = layout.Value;
        var isEnergy = unit.Dimension == Dimension.Energy;
        if (timeline.StepTicks >= 23 * TimeSpan.TicksPerHour && (isEnergy || context.Use != SeriesUse.Schedule))
        {
            throw new BadInputException(
                "its rows are a day or more apart. Daily totals do not say when the power flowed, so they give no profile: "
                + "export hourly or finer data.");
        }

        if (!isEnergy && context.Options.Energy is not null)
        {
            throw new BadInputException(
                $"{column.Quoted} is in {unit}, which is not energy. Give --unit Wh or kWh, or leave out --energy.");
        }

        var values = Scaled(timeline, unit, context);
        var counter = isEnergy && context.Options.Energy != EnergyKind.Interval ? new EnergyCounter(values, timeline, context) : null;
        var kind = context.Options.Energy ?? counter?.Recognise(column);

        // A counter is read at an instant, whatever that instant is called.
        if (kind != EnergyKind.Counter)
        {
            var areEnds = IntervalEnds.AreMarked(layout, timeline, context);
            timeline = timeline with { Durations = timeline.Durations ?? (context.IsDemand ? null : lengths.Longer(timeline)) };
            timeline = areEnds ? timeline.WithStarts(HoldTimes.Starts(timeline, context)) : timeline;
        }

        var ends = HoldTimes.Ends(timeline, context);
        if (context.Use == SeriesUse.Schedule && timeline.Durations is null)
        {
            lengths.RefuseMismatch(timeline, ends);
        }

        var inGaps = 0.0;
        if (counter is not null && kind == EnergyKind.Counter)
        {
            (values, inGaps) = counter.ToGains(ends);
        }

        var flowEnds = kind == EnergyKind.Interval && context.Options.MaxGap is not null ? HoldTimes.OwnEnds(timeline, context) : ends;
        for (var row = 0; row < values.Length; row++)
        {
            values[row] *= isEnergy ? (double)TimeSpan.TicksPerHour / (flowEnds[row] - timeline.Ticks[row]) : 1;
            if (Math.Abs(values[row]) > Limits.Watts)
            {
                throw new BadInputException(
                    $"{context.At(timeline.Lines[row])}: in {unit} this is more than a terawatt. Check the value, or give --unit.");
            }
        }

        return Array.Exists(values, double.IsFinite)
            ? new(new(timeline.Ticks, ends, values), timeline, kind, inGaps)
            : throw new BadInputException($"{column.Quoted} has too few values to give a power.");
    }

    private static double[] Scaled(Timeline timeline, SeriesUnit unit, ReadContext context)
    {
        static bool IsNines(double value) => value is -999 or -9999 or -99_999 or -999_999 or -999.9 or -9999.9 or -999.99 or -9999.99;
        static bool IsRegisterLimit(double value) =>
            value is short.MinValue or short.MaxValue or ushort.MaxValue or int.MinValue or int.MaxValue or uint.MaxValue;

        // Loggers that can write only numbers use these for "no value". A demand could mean them, and a large plant can reach a limit.
        var largest = 0.0;
        foreach (var value in timeline.Values)
        {
            largest = Math.Abs(value) > largest && !IsNines(value) && !IsRegisterLimit(value) ? Math.Abs(value) : largest;
        }

        var values = new double[timeline.Values.Length];
        var isNoted = false;
        for (var row = 0; row < values.Length; row++)
        {
            var value = timeline.Values[row];
            var isPlaceholder = !context.IsDemand && (IsNines(value) || (Math.Abs(value) > 2 * largest && IsRegisterLimit(value)));
            values[row] = isPlaceholder ? double.NaN : value * unit.Factor;
            if (isPlaceholder && !isNoted)
            {
                context.Notes.Add($"{value}, first on {context.At(timeline.Lines[row])}, is read as a missing value.");
                isNoted = true;
            }
        }

        return values;
    }
}
