using System.Collections.Frozen;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Profiles.Cells;

internal enum CellKind
{
    Blank,

    /// <summary>A word for "no value".</summary>
    Missing,
    Number,
    Time,
    Text,
}

/// <summary>What one cell holds, judged by itself.</summary>
internal static class Cell
{
    private static readonly FrozenSet<string> WordsForMissing = FrozenSet.Create(
        StringComparer.OrdinalIgnoreCase,
        "nan", "-nan", "null", "none", "nil", "na", "n/a", "n.a.", "#n/a", "#nv", "<na>", "n/e", "\\n", "?", "-", "--", "---", "–", "—",
        "unknown", "unavailable", "undefined", "missing", "no data");

    /// <summary>Takes off blanks, and the quotation marks with which spreadsheets keep text as text. An accent gets one spelling.</summary>
    public static string Clean(ReadOnlySpan<char> text)
    {
        var cell = (StartsAndEndsWithDigit(text) ? text : Unquoted(text)).ToString();
        return Ascii.IsValid(cell) ? cell : Accents.Compose(cell);
    }

    public static bool IsEmpty(string cell) => cell.Length == 0 || WordsForMissing.Contains(cell);

    public static CellKind KindOf(string cell) => cell switch
    {
        "" => CellKind.Blank,
        _ when ParseQuantity(cell) is not null => CellKind.Number,
        _ when WordsForMissing.Contains(cell) => CellKind.Missing,
        _ when TimestampParser.Parse(cell) is not null => CellKind.Time,
        _ => CellKind.Text,
    };

    public static bool IsTime(string cell) => KindOf(cell) == CellKind.Time;

    public static bool IsDate(string cell) => IsTime(cell) && TimestampParser.Parse(cell) is { HasDate: true, ClockTicks: 0 };

    public static bool IsNumber(string cell) => KindOf(cell) == CellKind.Number;

    /// <summary>A number, perhaps with a unit after it.</summary>
    public static (Number Number, SeriesUnit? Unit)? ParseQuantity(string cell)
    {
        if (Number.Parse(cell) is { } plain)
        {
            return (plain, null);
        }

        var end = cell.AsSpan().LastIndexOfAnyInRange('0', '9') + 1;
        return end > 0 && cell.Length - end <= 12 && Number.Parse(cell.AsSpan(0, end)) is { } number
            && SeriesUnit.Find(cell[end..].Trim()) is { } unit
            ? (number, unit)
            : null;
    }

    /// <summary>Most cells are so, and have nothing to take off.</summary>
    private static bool StartsAndEndsWithDigit(ReadOnlySpan<char> text) =>
        !text.IsEmpty && char.IsAsciiDigit(text[0]) && char.IsAsciiDigit(text[^1]);

    private static ReadOnlySpan<char> Unquoted(ReadOnlySpan<char> text) => text.Trim().Trim("\0\u001A\uFEFF\u200B") switch
    {
        ['=', '"', .. var inner, '"'] => inner,
        ['"', .. var inner, '"'] => inner.Trim(),
        ['\'', .. var inner, '\''] => inner,
        ['\'', .. var inner] => inner,
        var plain => plain,
    };
}
