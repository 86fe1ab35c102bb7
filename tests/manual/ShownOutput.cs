using System.Globalization;
using System.Text.RegularExpressions;

namespace Apportion.Manual.Tests;

/// <summary>The lines that a page shows under a command.</summary>
/// <remarks>
/// A page may leave lines out, and write <c>...</c> for any text within one. Times and the widths of columns need not match. A power
/// matches within a tolerance, and "import 3 W" is -3 W, so that it can match "0 W".
/// </remarks>
internal sealed partial class ShownOutput(IEnumerable<string> lines, double toleranceWatts)
{
    private const string Watts = @"(?:(?<direction>export|import) )?(?<watts>-?\d+(?:\.\d+)?) W\b";

    private readonly string[] shown = [.. lines.Select(Normalize).Where(line => line.Length > 0)];

    /// <summary>The first shown line that was not printed in its turn, or null if all were.</summary>
    public string? FirstMissingFrom(IEnumerable<string> printed)
    {
        var found = 0;
        foreach (var line in printed.Select(Normalize))
        {
            if (found < shown.Length && Matches(shown[found], line))
            {
                found++;
            }
        }

        return shown.ElementAtOrDefault(found);
    }

    private static string Normalize(string line) => Spaces().Replace(Time().Replace(line, "TIME"), " ").Trim();

    private static IEnumerable<double> PowersIn(Match match) =>
        match.Groups["power"].Captures.Select(capture => SignedWatts(Power().Match(capture.Value)));

    private static double SignedWatts(Match power) =>
        double.Parse(power.Groups["watts"].Value, CultureInfo.InvariantCulture) * (power.Groups["direction"].Value == "import" ? -1 : 1);

    private static string PatternOfText(string text) => string.Join(".*", text.Split("...").Select(Regex.Escape));

    [GeneratedRegex(Watts)]
    private static partial Regex Power();

    [GeneratedRegex(@"\d{4}-\d\d-\d\dT[\d:.]+Z")]
    private static partial Regex Time();

    [GeneratedRegex(" +")]
    private static partial Regex Spaces();

    private bool Matches(string shownLine, string printedLine)
    {
        var texts = Power().Replace(shownLine, "\n").Split('\n').Select(PatternOfText);
        var match = Regex.Match(printedLine, $"^{string.Join($"(?<power>{Watts})", texts)}$");
        var shownWatts = Power().Matches(shownLine).Select(SignedWatts);
        return match.Success && shownWatts.Zip(PowersIn(match)).All(pair => Math.Abs(pair.First - pair.Second) <= toleranceWatts);
    }
}
