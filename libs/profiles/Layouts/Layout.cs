using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Layouts;

/// <summary>A cell that each row has a value in.</summary>
/// <param name="Part">What its heading adds to the row's time: a date over times of day, or a time of day over dates.</param>
internal readonly record struct ValueCell(int Column, Timestamp Part = default);

/// <summary>Where in a table the times and the values are.</summary>
internal sealed record Layout
{
    /// <summary>How many rows come before the data.</summary>
    public required int Start { get; init; }

    public required Headings Headings { get; init; }

    public required TimeColumns Time { get; init; }

    /// <summary>The column of values, or the first of them.</summary>
    public required Column Value { get; init; }

    public required IReadOnlyList<ValueCell> ValueCells { get; init; }

    /// <summary>Columns that may tell the rows of one series from those of another.</summary>
    public required IReadOnlyList<Column> Labels { get; init; }

    /// <summary>The labels, and any column before the time whose cells recur, as the number of a meter does.</summary>
    public required IReadOnlyList<Column> Keys { get; init; }

    public required string? Entity { get; init; }

    /// <summary>A column that gives each row's unit.</summary>
    public required Column? UnitColumn { get; init; }

    /// <summary>A column that may give each row's length.</summary>
    public required Column? LengthColumn { get; init; }

    /// <summary>A column that adds up the values, each by the time of its own row.</summary>
    public required Column? TotalColumn { get; init; }

    public static Layout Find(Table table, ReadContext context)
    {
        var data = DataRegion.Find(table);
        var headings = new Headings(data);
        List<string> remarks = [.. data.Preamble.Select(row => string.Join(' ', row.Cells).TrimStart('#', ' ')), .. table.Remarks];
        var columns = headings.Columns(remarks);
        var time = TimeColumns.Find(OtherTimes.LeaveOut(columns, context), context);
        var rest = columns.FindAll(column => !time.Includes(column) && !NamesTimeZone(column));
        var unitColumns = rest.FindAll(UnitColumns.HoldsUnits);
        var labels = rest.FindAll(column => !unitColumns.Contains(column) && IsLabel(column, time, rest));

        // With one row for each entity, users think of the entities as columns, and the other way round.
        var isEntityAColumn = table.Rearrangement is not null && labels.Count == 0 && context.Options.Column is null;
        var wanted = isEntityAColumn ? context.Options.Entity : context.Options.Column;
        if (table.Rearrangement is { } reason && context.Options.Column?.All(char.IsAsciiDigit) == true)
        {
            throw new BadInputException($"{reason}, so a column's number names no series. Leave out --column, or give a series' name.");
        }

        var named = wanted is null ? null : ColumnChoice.Named(wanted, rest);
        var entity = isEntityAColumn ? null : context.Options.Entity ?? (named is null && labels.Exists(NamesEntities) ? wanted : null);
        var candidates = rest.FindAll(column => !labels.Contains(column) && MayHoldValues(column, isAlone: columns.Count == 1));
        if (wanted is not null && named is null && entity != wanted)
        {
            throw new BadInputException(
                $"there is no column {Spelling.Quote(wanted)}. Choose with --column: {ColumnChoice.Describe(candidates)}.");
        }

        var stamps = data.Sample.Select(time.Read).OfType<Timestamp>().ToList();
        var slots = time.IsAbsent ? [] : WideTable.ValueCells(rest, stamps);
        if (slots.Count == 0)
        {
            UnreadTimes.RefuseNotUnderstood(rest, time, stamps);
        }

        var isWide = slots.Count > 0 && named is null;
        var value = named ?? (isWide ? columns[slots[0].Column] : ColumnChoice.Only(candidates, context));
        if (isWide && slots.Count > 1)
        {
            var title = slots[0].Part.HasDate ? "days" : "times of day";
            value = value with { Title = $"{value.Title} to {columns[slots[^1].Column].Title}", Unit = value.Unit ?? columns[0].Unit };
            context.Notes.Add($"Its {slots.Count} columns are {title}, and are joined into one series; --column reads one alone.");
        }

        value = value is { Unit: null, OtherUnit: null } ? value with { Unit = StatedUnits.OfFile(remarks) } : value;
        if (context.Use == SeriesUse.Schedule)
        {
            var hasDates = stamps.FirstOrDefault().HasDate || slots.Count > 0;
            UnreadTimes.RefuseInSchedule(rest.FindAll(column => column.Index != value.Index), time, hasDates);
        }

        return new()
        {
            Start = data.Preamble.Count,
            Headings = headings,
            Time = time with { HeadingDates = [.. slots.Select(slot => slot.Part).Where(part => part.HasDate)] },
            Value = value,
            ValueCells = isWide ? slots : [slots.FirstOrDefault(slot => slot.Column == value.Index, new(value.Index))],
            Labels = labels.FindAll(label => label.Index != value.Index),
            Keys = rest.FindAll(column => column.Index != value.Index
                && (labels.Contains(column) || (time.StandsAfter(column) && 2 * column.Sample.Distinct().Count() <= column.Sample.Count))),
            Entity = entity,
            UnitColumn = UnitColumns.Of(value, unitColumns, labels, candidates),
            LengthColumn = isWide ? null : rest.Find(column => column.Index != value.Index && MayHoldLengths(column)),
            TotalColumn = isWide ? null : RunningTotal.ThatIncludes(value, candidates, data.Sample),
        };
    }

    /// <summary>Whether a column's heading says that it tells sensors or sites apart: "entity_id", but not "meter status".</summary>
    public static bool NamesEntities(Column column) =>
        column.TitleHas(Vocabulary.Entity())
        && Vocabulary.Words(column.Title).All(word => Vocabulary.Entity().IsMatch(word) || Vocabulary.Identifier().IsMatch(word));

    // "EDT" and "EST" change just where a time repeats, but are no two series.
    private static bool NamesTimeZone(Column column) => column.Kind == CellKind.Text && Vocabulary.TimeZone().IsMatch(column.Title);

    // "Sunshine duration" is no row's length.
    private static bool MayHoldLengths(Column column) =>
        column.Unit is null
        && (column.TitleHas(Vocabulary.Length()) || Vocabulary.Duration().IsMatch(Vocabulary.Words(column.Title).FirstOrDefault("")));

    private static bool IsLabel(Column column, TimeColumns time, List<Column> rest)
    {
        if (column.Unit is not null || column.Kind != CellKind.Number)
        {
            return column is { Kind: CellKind.Text, Unit: null } && !column.Sample.Any(cell => Cell.KindOf(cell) == CellKind.Number);
        }

        // "House" over numbers may be a house's load, unless it is called an id or stands before the time.
        var isKey = column.TitleHas(Vocabulary.Identifier()) || time.StandsAfter(column);
        var isNamed = isKey && (NamesEntities(column) || column.TitleIs(Vocabulary.Identifier()));

        // A meter's number is long and hardly ever changes, whatever it is called.
        var names = column.Sample.Distinct().Count();
        var isSerialNumber = column.Sample.All(cell => cell.Length >= (isKey ? 5 : 8) && cell.All(char.IsAsciiDigit))
            && names <= 1 + (column.Sample.Count / 24) && !column.TitleHas(Vocabulary.Power())
            && rest.Exists(other => other != column && other.Kind == CellKind.Number);
        return (isNamed || isSerialNumber) && 2 * names <= column.Sample.Count;
    }

    // A column that is empty so far may only be waiting for dawn.
    private static bool MayHoldValues(Column column, bool isAlone) => column.Kind switch
    {
        CellKind.Number => (isAlone && !column.TitleIs(Vocabulary.Identifier())) || !NumericTimes.IsIndexOrTime(column),
        CellKind.Blank => isAlone || column.Unit is not null || column.TitleHas(Vocabulary.Power()) || column.Title is "value" or "state",
        CellKind.Text => column.Unit is not null || column.Sample.Any(cell => Cell.KindOf(cell) == CellKind.Number),
        _ => false,
    };
}
