using System.Text.RegularExpressions;

namespace Apportion.Profiles.Layouts;

/// <summary>The everyday words by which a heading says what its column is.</summary>
internal static partial class Vocabulary
{
    public static IEnumerable<string> Words(string heading) => Word().Matches(heading).Select(match => match.Value.ToLowerInvariant());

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
        "power|leistung|puissance|potencia|potenza|vermogen|^(p|pac|pv|solar|load|demand|output|generation|production|signal|reg[ad]?)$")]
    public static partial Regex Power();

    [GeneratedRegex("^(signal|reg[ad]?|regulation|agc)$")]
    public static partial Regex Signal();

    /// <summary>Quantities other than real power, some of which are in watts too.</summary>
    [GeneratedRegex(
        "irradi|temp|volt|reactive|apparent|blind|schein|factor|frequen|price|cost|^(soc|speed|min|max|minimum|maximum|peak|rated)$")]
    public static partial Regex OtherQuantity();

    [GeneratedRegex("^(dc|pdc|wdc|kwdc)$")]
    public static partial Regex DirectCurrent();

    [GeneratedRegex("counter|cumul|lifetime|register|zähler|zaehler|^(reading|meterstand|today)$")]
    public static partial Regex Counter();

    [GeneratedRegex(
        "^(entity|sensor|device|inverter|meter|channel|series|site|customer|household|house|home|building|station|metric|duid|"
        + "topic|field|measurement|statistic|variable|parameter)$")]
    public static partial Regex Entity();

    [GeneratedRegex("^(id|name|no|number|serial|key|code)$")]
    public static partial Regex Identifier();

    [GeneratedRegex("^(units?|uom|einheit)$")]
    public static partial Regex Unit();

    [GeneratedRegex("^(t|ts|time|times|timestamp|datetime|date|epoch|unix|unixtime|elapsed|zeit|zeitstempel|datum|temps|tiempo|tijd)$")]
    public static partial Regex Time();

    [GeneratedRegex("^(date|datum|fecha|day|weekday|wochentag)$")]
    public static partial Regex Date();

    [GeneratedRegex("^(i|n|index|idx|row|step|timestep|sample|period|interval|unnamed)$")]
    public static partial Regex Index();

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

    [GeneratedRegex("^(start|begin)|^(from|von|van)$")]
    private static partial Regex Start();

    [GeneratedRegex("^(end(e|s|ed|ing|time|date|zeit|datum)?|until|stop|bis|fin|he)$")]
    private static partial Regex End();

    /// <summary>Splits at anything but letters, and inside camel case.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+")]
    private static partial Regex Word();
}
