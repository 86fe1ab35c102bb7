using System.Text.RegularExpressions;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>Finds how a text file is cut into cells, by trying each way on its first rows.</summary>
internal static partial class DelimitedText
{
    private const int TrialRows = 400;

    public static Table Open(TextFile text)
    {
        var dialect = Choose(text.Head);
        return new($"{dialect.Name}, {text.EncodingName}", "line", dialect.Split(text.Open))
        {
            Separator = dialect.Separator,
            Remarks = text.Tail.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries),
        };
    }

    private static Dialect Choose(string head)
    {
        // A file that was saved again may keep a "sep=" line that is no longer true, so that line only wins a tie.
        var declared = SeparatorLine().Match(head) is { Success: true } match ? match.Groups[1].Value : "";
        var trials =
            from separator in (declared + "\t;|, ").Distinct()
            from dialect in new Dialect[] { new(separator, Quotes: true), new(separator, Quotes: false) }
            where dialect.Quotes || head.Contains('"', StringComparison.Ordinal)
            let rows = Sample(dialect, head)
            select (Dialect: dialect, Rows: rows, Score: rows.Sum(row => DataScore(row, separator)));
        var best = trials.MaxBy(trial => trial.Score);

        var whole = new Dialect(null, Quotes: true);
        var loneNumbers = Sample(whole, head).Count(row => row.Cells is [var cell] && Cell.KindOf(cell) == CellKind.Number);
        var isOneColumn = best.Score == 0 || (3 * loneNumbers >= best.Score && !HasTwoColumns(best.Rows));
        return isOneColumn ? whole : best.Dialect;
    }

    private static List<Row> Sample(Dialect dialect, string head) =>
        [.. dialect.Split(() => new StringReader(head), isTrial: true).Take(TrialRows)];

    /// <summary>How much a row looks like data: 3 for a time or a number with a value, 1 for a label with a number.</summary>
    private static int DataScore(Row row, char separator)
    {
        if (row.Cells.Length < 2 || row.IsComment)
        {
            return 0;
        }

        // Cut at its blanks, "Tue Jun 17 2025;0,2" has numbers too, but the true separator is left in a word.
        var kinds = Array.ConvertAll(row.Cells, Cell.KindOf);
        if (separator == ' ' && row.Cells.Where((_, column) => kinds[column] == CellKind.Text).Any(SeparatedNumbers().IsMatch))
        {
            return 0;
        }

        var numbers = kinds.Count(kind => kind == CellKind.Number);
        var hasValue = numbers > 0 || kinds.Contains(CellKind.Missing) || kinds.Contains(CellKind.Blank);
        if (kinds.Contains(CellKind.Time) ? hasValue : kinds[0] == CellKind.Number)
        {
            return 3;
        }

        return numbers > 0 && separator != ' ' ? 1 : 0;
    }

    /// <summary>"0,5" is one number or two. It is two under two headings, or where the first of them counts up like a clock.</summary>
    private static bool HasTwoColumns(List<Row> rows)
    {
        var start = rows.FindIndex(row => Cell.KindOf(row[0]) == CellKind.Number);
        var firsts = rows.Select(row => Number.Parse(row[0])).OfType<Number>().Select(number => number.Value).ToList();
        return start > 0 && rows[start - 1].Cells.Length > 1 && Number.Parse(rows[start][1]) is not null && !IsUnit(rows[start - 1][1])
            || (rows.Exists(row => row.Cells.Length > 1) && firsts.Zip(firsts.Skip(1)).All(pair => pair.First < pair.Second));

        // "Power, kW" is one heading.
        static bool IsUnit(string heading) => Contracts.Fleets.SeriesUnit.Find(heading) is not null;
    }

    [GeneratedRegex(@"\w[;,|]-?\d")]
    private static partial Regex SeparatedNumbers();

    [GeneratedRegex("^\"?sep=([\t,;|:~^])", RegexOptions.IgnoreCase)]
    private static partial Regex SeparatorLine();
}
