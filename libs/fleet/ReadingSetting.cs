using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>One of the <see cref="ReadingOptions"/> as users write it. Flags and fleet-file keys both come from this list.</summary>
/// <param name="Apply">Throws a <see cref="FormatException"/> whose message says what the value must be.</param>
public sealed record ReadingSetting(string Key, string Help, Func<ReadingOptions, string, ReadingOptions> Apply)
{
    public static IReadOnlyList<ReadingSetting> All { get; } =
    [
        new("column", "The column to read, by name or number from 1; A+B adds two.", (old, text) => old with { Column = text }),
        new("entity", "The sensor or site to read, where several share a file.", (old, text) => old with { Entity = text }),
        new("sheet", "The sheet of a workbook, or the list in a JSON file.", (old, text) => old with { Sheet = text }),
        new("unit", "W, kW, MW, Wh, kWh, MWh, or pu or % for a normalised series.", (old, text) => old with { Unit = Unit(text) }),
        new("energy", "Energy per 'interval', or a running 'counter'.", (old, text) => old with { Energy = Word<EnergyKind>(text) }),
        new("step", "Seconds between rows that have no times; also 15min or 1h.", (old, text) => old with { Step = Duration(text) }),
        new("max_gap", "The longest that a row holds while waiting for the next.", (old, text) => old with { MaxGap = Duration(text) }),
        new(
            "timestamps",
            "Whether a row's time is the 'start' or the 'end' of its interval.",
            (old, text) => old with { Timestamps = Word<IntervalEdge>(text) }),
        new("timezone", "The zone of times that name none, such as Europe/Berlin.", (old, text) => old with { TimeZone = Zone(text) }),
        new("date_order", "dmy, mdy or ymd, for dates such as 01/02/03.", (old, text) => old with { DateOrder = Word<DateOrder>(text) }),
        new("decimal", "The decimal mark: 'point' or 'comma'.", (old, text) => old with { DecimalMark = Word<DecimalMark>(text) }),
    ];

    public string Flag => "--" + Key.Replace('_', '-');

    private static SeriesUnit Unit(string text) =>
        SeriesUnit.Find(text.Trim()) ?? throw new FormatException($"must be one of {string.Join(", ", SeriesUnit.All)}");

    private static T Word<T>(string text)
        where T : struct, Enum =>
        text.All(char.IsAsciiLetter) && Enum.TryParse<T>(text, ignoreCase: true, out var word)
            ? word
            : throw new FormatException($"must be one of {string.Join(", ", Enum.GetNames<T>()).ToLowerInvariant()}");

    private static TimeSpan Duration(string text) => Durations.Seconds(text) is >= 0.001 and <= 31 * TimeSpan.SecondsPerDay and var seconds
        ? TimeSpan.FromSeconds(seconds)
        : throw new FormatException("must be a time from 1 ms to 31 days, such as 2, 0.5, 15min or 1h");

    private static TimeZoneInfo Zone(string text) => TimeZones.Offset(text) ?? TimeZones.Named(text) ?? throw new FormatException(
        "must be a zone that this machine's tzdata knows, such as Europe/Berlin, or an offset such as +01:00");
}
