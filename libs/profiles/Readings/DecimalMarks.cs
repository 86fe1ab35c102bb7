using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Readings;

/// <summary>Settles whether 1,234 is about one or over a thousand, from how the rest of its column is written.</summary>
internal static class DecimalMarks
{
    public static double[] Resolve(List<Reading> readings, char? separator, ReadContext context)
    {
        var firstLines = new Dictionary<Notation, int>();
        var (largestWhole, previous) = (-1.0, default(Notation?));
        foreach (var reading in readings)
        {
            if (reading.Notation != previous)
            {
                firstLines.TryAdd(reading.Notation, reading.Line);
                previous = reading.Notation;
            }

            if (reading.Notation == Notation.None && Math.Abs(reading.Value) > largestWhole)
            {
                largestWhole = Math.Abs(reading.Value);
            }
        }

        // Between commas a decimal comma is a rarity, so there a bare 0 is evidence enough.
        var hasHundreds = largestWhole < 1000 && (largestWhole >= 100 || (separator == ',' && largestWhole >= 0));

        // A workbook or JSON stores numbers without trailing zeros, so many values that all have three decimals were written as text.
        var mayBeText = separator is null && hasHundreds && readings.Count(reading => reading.Notation == Notation.PointOrThousands) >= 20;
        var thousands = (Stated(firstLines, context) ?? Infer(firstLines, hasHundreds, mayBeText, separator, context)) switch
        {
            DecimalMark.Point => Notation.CommaOrThousands,
            _ => Notation.PointOrThousands,
        };
        return [.. readings.Select(reading => reading.Notation == thousands ? Math.Round(reading.Value * 1000, 6) : reading.Value)];
    }

    private static DecimalMark? Stated(Dictionary<Notation, int> firstLines, ReadContext context) =>
        context.Options.DecimalMark is { } mark
            && firstLines.TryGetValue(mark == DecimalMark.Point ? Notation.Comma : Notation.Point, out var line)
            ? throw new BadInputException($"{context.At(line)}: this number has the other decimal mark than --decimal says.")
            : context.Options.DecimalMark;

    /// <param name="hasHundreds">Whole numbers such as 850: how the smaller values look where a mark separates thousands.</param>
    private static DecimalMark Infer(
        Dictionary<Notation, int> firstLines, bool hasHundreds, bool mayBeText, char? separator, ReadContext context)
    {
        var (point, comma) = (firstLines.ContainsKey(Notation.Point), firstLines.ContainsKey(Notation.Comma));
        var (openPoint, openComma) = (firstLines.ContainsKey(Notation.PointOrThousands), firstLines.ContainsKey(Notation.CommaOrThousands));
        if (point != comma || (!openPoint && !openComma))
        {
            return comma ? DecimalMark.Comma : DecimalMark.Point;
        }

        var line = context.At(firstLines[openComma ? Notation.CommaOrThousands : Notation.PointOrThousands]);
        if (point)
        {
            throw new BadInputException(
                $"{context.At(firstLines[Notation.Point])} has a decimal point "
                + $"and {context.At(firstLines[Notation.Comma])} a decimal comma, "
                + $"so the number on {line} could be read either way. Write them all alike.");
        }

        (DecimalMark Mark, string? Note)? verdict = (openPoint, openComma, hasHundreds, separator) switch
        {
            (true, false, false, not ';') or (true, false, true, ',') => (DecimalMark.Point, null),
            (true, false, false, ';') or (true, false, true, null or ' ') when !mayBeText =>
                (DecimalMark.Point, "The point in numbers such as 1.234 is read as a decimal point"),
            (false, true, false, ';') => (DecimalMark.Comma, "The comma in numbers such as 1,234 is read as a decimal comma"),
            (false, true, true, ',') => (DecimalMark.Point, "The comma in numbers such as 1,234 is read as marking thousands"),
            _ => null,
        };

        // A schedule has few rows to go by, and a wrong guess asks the fleet for a thousand times too much or too little.
        if (verdict is not var (mark, note) || (note is not null && context.Use == SeriesUse.Schedule && separator is ',' or ';'))
        {
            throw new BadInputException(
                $"{line}: the mark in this number may be a decimal mark or a thousands separator. "
                + "Give --decimal point or --decimal comma.");
        }

        if (note is not null)
        {
            context.Notes.Add($"{note}; --decimal overrules that.");
        }

        return mark;
    }
}
