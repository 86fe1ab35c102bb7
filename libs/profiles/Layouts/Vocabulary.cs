using System.Text.RegularExpressions;

namespace Apportion.Profiles.Layouts;

/// <summary>
/// The everyday words by which a heading says what its column is. A word matches whole, or as the last part of a compound, which is the
/// part that says what the thing is: "Modultemperatur" is a temperature, but "Photovoltaik" is no voltage and "Factory" no factor.
/// </summary>
internal static partial class Vocabulary
{
    public static IEnumerable<string> Words(string heading) => Word().Matches(heading).Select(match => match.Value.ToLowerInvariant());

    /// <summary>Whether a text has a phrase in it, and not merely as a part of a longer word or number: L1 is not in L12.</summary>
    public static bool HasPhrase(string text, string phrase)
    {
        bool IsBoundary(int at) => at < 0 || at >= text.Length || !char.IsLetterOrDigit(text[at]);

        for (var at = 0; phrase.Length > 0 && (at = text.IndexOf(phrase, at, StringComparison.OrdinalIgnoreCase)) >= 0; at++)
        {
            if (IsBoundary(at - 1) && IsBoundary(at + phrase.Length))
            {
                return true;
            }
        }

        return false;
    }

    public static bool TitleHas(this Column column, Regex meaning) => Words(column.Title).Any(meaning.IsMatch);

    /// <summary>Whether any of its headings says so, where <see cref="TitleHas"/> looks at the title alone.</summary>
    public static bool AnyHeadingHas(this Column column, Regex meaning) => column.Headings.SelectMany(Words).Any(meaning.IsMatch);

    /// <summary>Whether the title is that one word and no more.</summary>
    public static bool TitleIs(this Column column, Regex meaning) => Words(column.Title).ToList() is [var word] && meaning.IsMatch(word);

    /// <summary>Whether the title says that its times close their intervals: "period_end" or "To", but not "From - To".</summary>
    public static bool NamesIntervalEnd(this Column column) => !column.TitleHas(Start())
        && (column.TitleHas(End()) || Words(column.Title).ToList() is ["to"] or ["to", _] or [_, "to"]);

    [GeneratedRegex("^(duration|dauer|durée)$")]
    public static partial Regex Duration();

    [GeneratedRegex(
        "(power|leistung|vermogen)$|"
        + "^(puissance|potencia|potenza|p|pac|pv|solar|load|demand|output|generation|production|signal|reg[ad]?)$")]
    public static partial Regex Power();

    /// <summary>Words that say how a thing is measured, and not which thing it is.</summary>
    [GeneratedRegex(
        "^(power|leistung|wirkleistung|vermogen|puissance|potencia|potenza|output|signal|energy|energie|energia|yield|"
        + "(gesamt|tages)?ertrag|active|real|total|daily|today|lifetime|cumulative|counter|avg|average|mean|min|max|minimum|maximum|"
        + "array|system|[pe]|[pw]?[ad]c|[kmg]?wh?([ad]c)?|watts?|[kmh])$")]
    public static partial Regex Measure();

    [GeneratedRegex("^(signal|reg[ad]?|regulation|agc)$")]
    public static partial Regex Signal();

    /// <summary>Quantities that are never in watts, so that over a column in watts the word is part of a name.</summary>
    [GeneratedRegex("(temperatur[ea]?|voltage|frequency|frequenz|powerfactor)$|^(temp|volts?|factor|soc|speed)$")]
    public static partial Regex OtherQuantity();

    /// <summary>Quantities other than real power, whose headings may yet name watts or watt-hours.</summary>
    [GeneratedRegex(
        "^(irradi(ance|ation)|(reactive|apparent)(power|energy)?|(blind|schein)(leistung|energie|arbeit)?|prices?|costs?|"
        + "rated|installed|capacity)$|(preis|prijs)$")]
    public static partial Regex NotRealPower();

    /// <summary>Of a power these are extremes. Of an energy, "peak" is a tariff.</summary>
    [GeneratedRegex("^(min|max|minimum|maximum|peak)$")]
    public static partial Regex Extreme();

    [GeneratedRegex("^(dc|pdc|wdc|kwdc)$")]
    public static partial Regex DirectCurrent();

    [GeneratedRegex("(counter|zähler|zaehler)(stand)?$|^(ac)?cumul|^(lifetime|register|reading|meterstand|today)$")]
    public static partial Regex Counter();

    [GeneratedRegex(
        "^(entity|sensor|device|inverter|meter|channel|series|site|customer|household|house|home|building|station|metric|duid|"
        + "topic|field|measurement|statistic|variable|parameter)$")]
    public static partial Regex Entity();

    [GeneratedRegex("^(id|name|no|number|serial|key|code)$")]
    public static partial Regex Identifier();

    [GeneratedRegex("^(units?|uom|einheit)$")]
    public static partial Regex Unit();

    [GeneratedRegex(
        "^(t|ts|time|times|timestamp|datetime|date|epoch|unix|unixtime|elapsed|zeit|uhrzeit|zeitstempel|datum|temps|tiempo|tijd)$")]
    public static partial Regex Time();

    [GeneratedRegex("^(date|datum|fecha|day|weekday|wochentag)$")]
    public static partial Regex Date();

    [GeneratedRegex("^(i|n|index|idx|row|step|timestep|sample|period|interval|unnamed)$")]
    public static partial Regex Index();

    [GeneratedRegex("^(periodo?|période|periode|interval|sp|isp|ptu|quarter)$")]
    public static partial Regex Period();

    [GeneratedRegex("^(year|yr|yyyy|jahr|année|año|anno|jaar)$")]
    public static partial Regex Year();

    [GeneratedRegex("^(month|mo|mon|monat|mois|mes|mese|maand)$")]
    public static partial Regex Month();

    [GeneratedRegex("^(days?|dy|tag|jour|día|dia|giorno|dag)$")]
    public static partial Regex Day();

    [GeneratedRegex("^(h|hours?|hrs?|he|stunden?|heures?|horas?|ora|uur)$")]
    public static partial Regex Hour();

    [GeneratedRegex("^(mins?|minutes?|minuten?|minutos?)$")]
    public static partial Regex Minute();

    [GeneratedRegex("^(s|secs?|seconds?|sekunden?)$")]
    public static partial Regex Second();

    [GeneratedRegex("^(ms|millis|milliseconds?)$")]
    public static partial Regex Millisecond();

    [GeneratedRegex("^(start|begin)|^(from|von|van|desde|inicio|início|inizio|d[ée]but)$")]
    private static partial Regex Start();

    [GeneratedRegex(
        "^((end|eind|slutt?)(e|s|ed|ing|time|date|zeit|datum|tijd|tid)?|intervallende|until|stop|bis|tot|hasta|fine?|fim|he)$")]
    private static partial Regex End();

    /// <summary>Splits at anything but letters, and inside camel case.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+")]
    private static partial Regex Word();
}
