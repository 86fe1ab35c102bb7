using System.Globalization;
using System.Text.RegularExpressions;

namespace Apportion.Profiles.Cells;

/// <summary>The intervals of a day by their numbers, as markets and meters count them: 24 hours, 48 half hours, 96 quarters.</summary>
internal static partial class NumberedIntervals
{
    public static IReadOnlyList<int> PerDay { get; } = [24, 48, 96, 288];

    /// <summary>Headings such as HE1 to HE24 as the times at which their intervals start. Any other row is returned as it is.</summary>
    public static string[] AsTimes(string[] cells)
    {
        static int NumberOf(string cell) =>
            Numbered().Match(cell) is { Success: true } match ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : -1;

        var numbers = Array.ConvertAll(cells, NumberOf);
        var counted = Array.FindAll(numbers, number => number >= 0);
        if (!PerDay.Contains(counted.Length) || counted[0] > 1 || !counted.SequenceEqual(Enumerable.Range(counted[0], counted.Length)))
        {
            return cells;
        }

        var step = TimeSpan.FromDays(1) / counted.Length;
        return [.. cells.Zip(numbers, (cell, number) => number < 0 ? cell : $"{step * (number - counted[0]):hh\\:mm}")];
    }

    [GeneratedRegex("^(?:hh?|he|hr|hour|hora|ora|q|period|interval|kwh)?[ _]?([0-9]{1,3})(?:-[0-9]{1,2})?$", RegexOptions.IgnoreCase)]
    private static partial Regex Numbered();
}
