using System.Text.RegularExpressions;

namespace Apportion.Profiles.Layouts;

/// <summary>
/// The everyday words by which a heading says what its column is. A word matches whole, or as the last part of a compound, which is the
/// part that says what the thing is: "Modultemperatur" is a temperature, but "Photovoltaik" is no voltage and "Factory" no factor. Only a
/// stem that begins no other word, such as "leistung" or "irradi", matches anywhere.
/// </summary>
internal static partial class Vocabulary
{
    private const string PowerStems = "power|leistung|puissance|potencia|potenza|vermogen";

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

    public static bool NamesIntervalStart(this Column column) => column.TitleHas(Start());

    /// <summary>Whether the title says that its times close their intervals: "period_end" or "To", but not "From - To".</summary>
    public static bool NamesIntervalEnd(this Column column) => !column.NamesIntervalStart()
        && (column.TitleHas(End()) || Words(column.Title).ToList() is ["to"] or ["to", _] or [_, "to"]);

    [GeneratedRegex("^(duration|dauer|durée)$")]
    public static partial Regex Duration();

    /// <summary>With <see cref="Duration"/>, the words that head the length of each row.</summary>
    [GeneratedRegex("^(intervall?e?|length|period|resolution|granularity|step|pas)$")]
    public static partial Regex Length();

    [GeneratedRegex(PowerStems + "|^(p|pac|pv|solar|load|demand|output|generation|production|signal|reg[ad]?)$")]
    public static partial Regex Power();

    [GeneratedRegex("^(pv|solar|zonne|[pf]h?otovolta|generat(ion|ed)|produ[ckz]|opwek)|(erzeugung|ertrag)$|^(yield|roof)$")]
    public static partial Regex Generation();

    [GeneratedRegex("^(consum|consomm|verbruik)|verbrauch|bezug$|^(loads?|last|demand|usage|used|import(ed)?|house(hold)?|home|haus)$")]
    public static partial Regex Consumption();

    /// <summary>Words that say how a thing is measured, and not which thing it is.</summary>
    [GeneratedRegex(
        PowerStems + "|^(energy|energie|energia|active|real|actual|current|instant(aneous)?|total|sum|gesamt|day|daily|interval|"
        + "avg|average|mean|mittel(wert)?|min|max|minimum|maximum|value|wert|net|array|system|inverter|meter|input|output|setpoint|target|"
        + "[pe]|[pw]?[ad]c|[kmg]?wh?([ad]c)?|watts?|[kmh])$")]
    public static partial Regex Measure();

    [GeneratedRegex("^(signal|reg[ad]?|regulation|agc)$")]
    public static partial Regex Signal();

    /// <summary>Quantities that are never in watts, so that over a column in watts the word is part of a name.</summary>
    [GeneratedRegex("temp[eé]rat|volta[gj]e|frequen|(temp|volt)s?$|(fa[ck]tor|schein)$|^temp([cf]$|air|amb|cell|mod)|^(soc|speed)$")]
    public static partial Regex OtherQuantity();

    /// <summary>Quantities other than real power, whose headings may yet name watts or watt-hours.</summary>
    [GeneratedRegex("irradi|reactive|apparent|^(blind|schein)(leistung|energie|arbeit|strom|$)|^rated$")]
    public static partial Regex NotRealPower();

    [GeneratedRegex("(frequency|frequenz|frequentie)$|^(f|freq|hz|hertz|fréquence|frecuencia|frequenza)$")]
    public static partial Regex Frequency();

    [GeneratedRegex("(prices?|costs?|preis|prijs)$")]
    public static partial Regex Price();

    [GeneratedRegex("^(installed|capacity)$")]
    public static partial Regex Capacity();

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

    [GeneratedRegex("^(units?|uom|(maß|mass|mengen)?einheit|eenheid|unit[éà]|unidade?|enhe[td]|jedno[st]+ka|yksikkö)$")]
    public static partial Regex Unit();

    [GeneratedRegex(
        "^(t|ts|time|times|timestamp|datetime|date|epoch|unix|unixtime|elapsed|zeit|uhrzeit|zeitstempel|datum|temps|tiempo|tijd)$")]
    public static partial Regex Time();

    [GeneratedRegex(
        "^(revis(ion|ed)|updated?|creat(ed|ion)|modified|issued?|publish(ed)?|publication|received|exported|server|"
        + "(ingest|insert|upload|sync)(ed|ion)?)$")]
    public static partial Regex RecordKeeping();

    /// <summary>Matched against a title, and not its words: the column says which clock each time is on.</summary>
    [GeneratedRegex(@"^dst|\bdst\b|time.?zone|^tz$|zeitzone|sommerzeit|repeated.?hour", RegexOptions.IgnoreCase)]
    public static partial Regex TimeZone();

    [GeneratedRegex("^(date|datum|fecha|day|weekday|wochentag)$")]
    public static partial Regex Date();

    /// <summary>Words that mean a date in one language and any value in another.</summary>
    [GeneratedRegex("^dat[ao]$")]
    public static partial Regex DateOrData();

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

    [GeneratedRegex("^(h|hours?|hrs?|he|stunden?|heures?|horas?|ora|uur|godz(ina)?)$")]
    public static partial Regex Hour();

    [GeneratedRegex("^(mins?|minutes?|minuten?|minutos?)$")]
    public static partial Regex Minute();

    [GeneratedRegex("^(s|secs?|seconds?|sekunden?)$")]
    public static partial Regex Second();

    [GeneratedRegex("^(ms|millis|milliseconds?)$")]
    public static partial Regex Millisecond();

    [GeneratedRegex("^(start|begin|alk[au])|^(from|von|van|desde|inicio|início|inizio|d[ée]but|początek|začátek)$")]
    private static partial Regex Start();

    [GeneratedRegex(
        "^((end|eind|slutt?)(e|s|ed|ing|time|date|zeit|datum|tijd|tid)?|intervallende|until|stop|bis|tot|hasta|fine?|fim|koni?ec|he)$|"
        + "^(päättymi|loppu)")]
    private static partial Regex End();

    /// <summary>Splits at anything but letters, and inside camel case.</summary>
    [GeneratedRegex(@"\p{Lu}?\p{Ll}+|\p{Lu}+(?!\p{Ll})|\p{Lo}+")]
    private static partial Regex Word();
}
