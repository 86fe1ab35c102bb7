using Apportion.Contracts;
using Apportion.Profiles.Cells;
using nietras.SeparatedValues;

namespace Apportion.Profiles.Tables;

/// <summary>One way to cut text into cells.</summary>
/// <param name="Separator">A space stands for any run of blanks, and null for one cell to a line.</param>
/// <param name="Quotes">Off for a file in which a stray quotation mark would swallow the rows after it.</param>
internal sealed record Dialect(char? Separator, bool Quotes)
{
    public string Name => Separator switch
    {
        null => "one value to a line",
        ',' => "comma-separated",
        ';' => "semicolon-separated",
        '\t' => "tab-separated",
        ' ' => "space-separated",
        _ => $"separated by '{Separator}'",
    };

    /// <param name="isTrial">The wrong dialect makes rows that would be refused. A trial passes over them.</param>
    public IEnumerable<Row> Split(Func<TextReader> open, bool isTrial = false)
    {
        using var text = open();
        using var reader = TranslateErrors(() => new Sep(Separator is null or ' ' ? '|' : Separator.Value)
            .Reader(options => options with
            {
                HasHeader = false,
                DisableColCountCheck = true,
                DisableQuotesParsing = !Quotes,
                Unescape = Quotes,
            })
            .From(text));
        var next = reader.MoveNext;
        while (TranslateErrors(next))
        {
            if (Current(reader, isTrial) is { } row)
            {
                yield return row;
            }
        }
    }

    private static T TranslateErrors<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (NotSupportedException error)
        {
            throw new BadInputException("a row runs on for millions of characters. Look for a quotation mark that is never closed.", error);
        }
    }

    private Row? Current(SepReader reader, bool isTrial)
    {
        var source = reader.Current;
        if (isTrial && source.ColCount > TimeSeriesReader.MaxColumns)
        {
            return null;
        }

        Row.CheckWidth(source.ColCount);

        // A lone "" is how a missing value is written in a file of one column.
        var isEmptyValue = source.Span is "\"\"";
        var cells = new string[source.ColCount];
        for (var column = 0; column < cells.Length; column++)
        {
            cells[column] = Cell.Clean(source[column].Span);
        }

        if (!isTrial && source.LineNumberToExcl - source.LineNumberFrom > 1 && SwallowsRows(cells))
        {
            throw new BadInputException($"line {source.LineNumberFrom}: a quotation mark is not closed, and takes in the rows after it.");
        }

        var row = new Row(source.LineNumberFrom, Separator == ' ' ? Words(string.Join('|', cells)) : cells);
        return row.IsBlank && !(isEmptyValue && Separator is null) ? null : row;
    }

    /// <summary>A heading or a remark may run over lines, but its lines do not start like data.</summary>
    private bool SwallowsRows(string[] cells) => cells
        .SelectMany(cell => cell.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Skip(1))
        .Any(line => line.Split(Separator ?? '|').Take(3).Any(cell => Cell.KindOf(Cell.Clean(cell)) is CellKind.Time or CellKind.Number));

    /// <summary>Splits at blanks, but not those inside a date and time or before a unit in brackets.</summary>
    private static string[] Words(string line)
    {
        var words = new List<string>();
        foreach (var word in line.TrimStart('#').Split((char[]?)null, TimeSeriesReader.MaxColumns, StringSplitOptions.RemoveEmptyEntries))
        {
            if (words is [.., { Length: < 80 } last]
                && (word[0] is '(' or '[' || TimestampParser.Parse($"{last} {word}") is { HasClock: true }))
            {
                words[^1] = $"{last} {word}";
            }
            else
            {
                words.Add(line[0] == '#' && words.Count == 0 ? "#" + word : word);
            }
        }

        return [.. words];
    }
}
