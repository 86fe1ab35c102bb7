using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Readings;
using Apportion.Profiles.Tables;
using Apportion.Profiles.Times;
using Apportion.Profiles.Values;

namespace Apportion.Profiles;

/// <summary>
/// Reads a time series from whatever a portal, a logger or a spreadsheet wrote. Each stage, in a folder of its own, goes by what
/// the file shows and never by who made it. What a stage infers it notes; what it cannot tell it refuses, naming the flag that would.
/// </summary>
public static class TimeSeriesReader
{
    public const int MaxBytes = 512 * 1024 * 1024;
    public const int MaxRows = 12_000_000;
    public const int MaxColumns = 4096;

    /// <param name="defaultZone">The zone of dates for which neither the file nor the options name one.</param>
    /// <exception cref="BadInputException">The file cannot be read, or leaves something open. The message starts with its path.</exception>
    public static Recording Read(string path, ReadingOptions options, SeriesUse use = SeriesUse.Power, TimeZoneInfo? defaultZone = null) =>
        Read(path, new ReadContext(options, use) { DefaultZone = defaultZone });

    /// <exception cref="BadInputException">The content cannot be read, or leaves something open.</exception>
    public static Recording Read(
        byte[] content, ReadingOptions options, SeriesUse use = SeriesUse.Power, TimeZoneInfo? defaultZone = null) =>
        Read(content, new ReadContext(options, use) { DefaultZone = defaultZone });

    internal static Recording Read(string path, ReadContext context)
    {
        var bytes = UserFile.ReadBytes(path, "time series", MaxBytes);
        try
        {
            return Read(bytes, context);
        }
        catch (BadInputException error)
        {
            throw new BadInputException($"{path}: {error.Message}", error);
        }
    }

    private static Recording Read(byte[] content, ReadContext context)
    {
        var table = Table.Open(content, context.Options.Sheet);
        try
        {
            var sum = ReadSum(table, context with { RowWord = table.RowWord });
            return table.Caveat() is { } caveat ? sum with { Notes = [.. sum.Notes, caveat] } : sum;
        }
        catch (BadInputException error) when (table.Caveat() is { } caveat)
        {
            throw new BadInputException($"{error.Message} {caveat}", error);
        }
    }

    private static Recording ReadSum(Table table, ReadContext context)
    {
        Recording ReadWith(ReadingOptions term) => Read(table, context with { Options = term, Notes = [] });

        var options = context.Options;
        var columns = ColumnSum.Terms(options.Column, table);
        List<Recording> terms =
        [
            .. from column in columns
               from entity in ColumnSum.Terms(options.Entity, table)
               select ReadWith(options with { Column = column, Entity = entity }),
        ];

        // The rows of entities that take turns, as day and night tariffs do, are one series of the same pace when read together.
        var mayTakeTurns = columns.Count == 1 && terms.Exists(term => term.First != terms[0].First)
            && terms.TrueForAll(term => term.Energy != EnergyKind.Counter);
        return mayTakeTurns && ReadWith(options) is { } joined && joined.Step == terms[0].Step ? joined : terms.Aggregate(ColumnSum.Add);
    }

    private static Recording Read(Table table, ReadContext context)
    {
        (table, context) = SideBySideTables.Choose(table, context);
        var layout = Layout.Find(table, context);
        var scan = RowScan.Run(table, layout, context);
        var values = DecimalMarks.Resolve(scan.Readings, table.Separator, context);
        var timeline = Timeline.Build(scan.Readings, values, scan.Ends, layout.Time, context);
        var unit = UnitChoice.Make(layout.Value, scan.CellUnit, timeline, context);
        var power = PowerConversion.From(timeline, unit, layout, scan.Lengths, context);
        timeline = power.Timeline;
        return new()
        {
            Series = power.Series,
            Format = table.Format,
            Column = layout.Value.Name,
            Entity = layout.Entity,
            Unit = unit,
            Energy = power.Energy,
            Rows = scan.Readings.Count,
            EmptyRows = scan.Readings.Count(reading => double.IsNaN(reading.Value)),
            Step = TimeSpan.FromTicks(timeline.StepTicks),
            Basis = timeline.Basis,
            Zone = timeline.Zone,
            First = timeline.ClockAt(TimeSpan.Zero),
            Last = timeline.ClockAt(TimeSpan.FromTicks(timeline.Ticks[^1])),
            StatedEnd = timeline.Durations?[^1] > 0 ? timeline.ClockAt(power.Series.Length) : null,
            ClockAt = timeline.ClockAt,
            WattHours = unit.Dimension == Dimension.Normalised ? null : power.Series.ValueHours + power.WattHoursInGaps,
            Notes = context.Notes,
        };
    }
}
