using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>Finds a column's unit where files state one: in a heading, in a legend, or beside its numbers.</summary>
internal static partial class StatedUnits
{
    public static bool IsUnit(string cell)
    {
        var symbol = cell.Trim('[', ']', '(', ')', ' ');
        return (Find(symbol) is not null && symbol.Length <= 4) || Other().IsMatch(symbol);
    }

    public static Column Add(Column column, IReadOnlyList<string> remarks)
    {
        var texts = column.Headings.Reverse().Concat(Legend(column.Title, remarks));
        foreach (var text in texts.Where(text => text.Length <= 500).Select(Joined).Select(WithoutPhase))
        {
            var symbols = Brackets().Matches(text).Select(match => match.Groups[1].Value.Trim()).Reverse().Append(text);
            foreach (var symbol in symbols)
            {
                if (Find(symbol) is { } unit)
                {
                    return column with { Unit = unit };
                }

                if (Other().IsMatch(symbol))
                {
                    return column with { OtherUnit = symbol };
                }
            }

            if (Ratio().Match(text) is { Success: true } ratio)
            {
                return column with { OtherUnit = ratio.Value };
            }

            if (Symbol().Matches(text).Select(match => Find(match.Value)).LastOrDefault(unit => unit is not null) is { } named)
            {
                return column with { Unit = named };
            }
        }

        return column with { Unit = column.Sample.Select(cell => Cell.ParseQuantity(cell)?.Unit).FirstOrDefault(unit => unit is not null) };
    }

    public static bool IsStatedIn(string heading) => Symbol().IsMatch(heading);

    /// <summary>The unit that ends a name such as "Active import (kW)".</summary>
    public static SeriesUnit? InBrackets(string name) =>
        name is [.., ')' or ']'] && name.LastIndexOfAny(['(', '[']) is >= 0 and var open ? Find(name[(open + 1)..^1]) : null;

    /// <summary>A unit for the whole file, from a line such as "Unit: kW".</summary>
    public static SeriesUnit? OfFile(IEnumerable<string> remarks) =>
        remarks.Select(remark => UnitLine().Match(Joined(remark))).Where(match => match.Success)
            .Select(match => Find(match.Groups[1].Value)).Distinct().ToList() is [var only] ? only : null;

    /// <summary>What remarks say of a column: "P: system power (W)", or "... electricity in kW ...".</summary>
    private static IEnumerable<string> Legend(string title, IReadOnlyList<string> remarks)
    {
        foreach (var remark in remarks.Where(_ => title.Length > 0))
        {
            if (remark.StartsWith(title + ":", StringComparison.Ordinal))
            {
                yield return remark;
            }
            else if ($" {remark}".Split($" {title} in ", 2) is [_, var rest])
            {
                yield return Joined(rest).Split([' ', ',', ';'], 2)[0].TrimEnd('.');
            }
        }
    }

    /// <summary>Beside a unit of power or energy, as in "Energy Wh (A)", the letter is a phase and not amperes or Celsius.</summary>
    private static string WithoutPhase(string text) => Symbol().IsMatch(text) ? Phase().Replace(text, "") : text;

    private static SeriesUnit? Find(string symbol) => SeriesUnit.Find(Current().Replace(symbol, ""));

    /// <summary>Writes "kW·h" and "kilo watt hours" as kWh, so that no part of them is taken for a unit of its own.</summary>
    private static string Joined(string text) =>
        WattHours().Replace(AfterPrefix().Replace(text, ""), match => match.Groups[1].Value.ToLowerInvariant() switch
        {
            "kilo" => "kWh",
            "mega" => "MWh",
            _ => $"{match.Groups[1].Value}Wh",
        });

    [GeneratedRegex(@"(?<=kilo|mega|giga|milli)[ _-](?=w)", RegexOptions.IgnoreCase)]
    private static partial Regex AfterPrefix();

    [GeneratedRegex(@"(?<!\p{L})(kilo|mega|[kmg]|)w(?:atts?)?[ _·⋅*.-]?h(?:(?:ou)?rs?)?(?!\p{L})", RegexOptions.IgnoreCase)]
    private static partial Regex WattHours();

    [GeneratedRegex(@"[(\[]([^()\[\]]{1,24})[)\]]")]
    private static partial Regex Brackets();

    [GeneratedRegex(@"[(\[][ABC][)\]]", RegexOptions.IgnoreCase)]
    private static partial Regex Phase();

    /// <summary>The "ac" of kWac.</summary>
    [GeneratedRegex(@"[ _-]?[ad]c$", RegexOptions.IgnoreCase)]
    private static partial Regex Current();

    /// <summary>The last kind has a prefix that is not known, as 万kW has for ten thousand, in whatever way it was decoded.</summary>
    [GeneratedRegex(
        @"^(k?V|m?A|k?VA[rh]*|k?W[pc]|(?-i:mWh?)|Hz|.?°\s?[CF]?|deg(ree)?s?( ?[CF]| celsius)?|[CFK]|"
        + @"k?Ohm|[hk]?Pa|m?bar|mm|[€$£]|EUR|USD|[\w$€£]{1,4}/(m|s|h|k?W)[\w^²]{0,3}|"
        + @"(\P{IsBasicLatin}{1,4}|[万萬千만천] )k?Wh?)$",
        RegexOptions.IgnoreCase)]
    private static partial Regex Other();

    /// <summary>Watts per something, or something per watt-hour: irradiance, specific yield, prices.</summary>
    [GeneratedRegex(
        @"k?Wh?[ _]?(/|_|per)[ _]?(m\^?[2²]|k?Wp)|[kM]?Wh/h\b|(\b|(?<=_))wm2|(EUR|USD|ct|[€$£]|(\b|_)(per|pro|par))[ _/]+[kM]Wh?|"
        + @"\b([cpg]|kg|cents?|[öø]re|kr|Rp|GBP|CHF|[SNDC][EOKZ]K)/[kM]Wh?",
        RegexOptions.IgnoreCase)]
    private static partial Regex Ratio();

    /// <summary>
    /// A word of its own, as in power_kw, or the end of one in camel case, as in powerKW. After a number, as in "Roof 5 kW" or
    /// "x10 W", it belongs to a rating or a factor, as it does in "Wh x1000". In "K W" the letter could be a prefix or a name, "N-W" is a
    /// direction, and a small w between words is Polish for "in".
    /// </summary>
    [GeneratedRegex(
        @"(?<![\p{L}\d]|(?<![\p{L}\d])(?:x?\d{1,9} |[kKmMGNS][ _-](?=[wW])))(?!(?<= )w \p{Ll})"
        + @"(?i:[kmg]?wh?([ad]c)?|(kilo|mega)?watts?|pu)(?!\p{L}| ?[x×*] ?\d)|"
        + @"(?<=\p{Ll})([kKM]Wh?|K[w]h?|(?<!k)Wh?)(?!\p{Ll})")]
    private static partial Regex Symbol();

    [GeneratedRegex(@"^\W{0,4}(?:units?|einheit|unité|uom)(?: of measure\w*)?\W{1,4}(\w+)", RegexOptions.IgnoreCase)]
    private static partial Regex UnitLine();
}
