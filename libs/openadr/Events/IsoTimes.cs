using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Apportion.Contracts;

namespace Apportion.OpenAdr.Events;

/// <summary>OpenADR's times and durations. The framework's parsers fail on <c>P1W</c>, and overflow on <c>P9999Y</c>.</summary>
internal static partial class IsoTimes
{
    /// <summary>The end of what has no end. It is early enough that any machine's clock can be subtracted from it or added to.</summary>
    public static DateTimeOffset Never { get; } = new(3000, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static bool IsNow(string? start) =>
        start is not null
        && (start.StartsWith("0001-01-01", StringComparison.Ordinal) || start.StartsWith("0000-00-00", StringComparison.Ordinal));

    /// <returns>Null unless the field is a time with a zone. A stamp that cannot be read is no reason to refuse an event.</returns>
    public static DateTimeOffset? Stamp(JsonElement json, string name)
    {
        try
        {
            return json.Text(name) is { } text && !IsNow(text) ? Start(text, now: default) : null;
        }
        catch (BadInputException)
        {
            return null;
        }
    }

    /// <param name="now">What a start of <c>0001-01-01</c> stands for.</param>
    public static DateTimeOffset Start(string text, DateTimeOffset now)
    {
        if (IsNow(text))
        {
            return now;
        }

        if (!Rfc3339().IsMatch(text)
            || !DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out var time))
        {
            throw new BadInputException($"'{text}' is not a time with a zone.");
        }

        return time < Never ? time : Never;
    }

    /// <summary>Years and months are those of the calendar, so <c>P1M</c> from 1 February ends on 1 March.</summary>
    public static DateTimeOffset Add(DateTimeOffset start, string duration)
    {
        var match = Duration().Match(duration);
        if (!match.Success)
        {
            throw new BadInputException($"'{duration}' is not a duration such as PT15M.");
        }

        var months = (12 * Part("years")) + Part("months");
        var days = (7 * Part("weeks")) + Part("days");
        var seconds = (((((24 * days) + Part("hours")) * 60) + Part("minutes")) * 60) + Part("seconds");
        if (months > 12 * (Never.Year - start.Year))
        {
            return Never;
        }

        var afterMonths = start.AddMonths((int)months);
        return seconds < (Never - afterMonths).TotalSeconds ? afterMonths.AddSeconds(seconds) : Never;

        double Part(string name) => match.Groups[name].Success ? double.Parse(match.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
    }

    public static string Format(TimeSpan duration) => FormattableString.Invariant($"PT{duration.TotalSeconds:0.###}S");

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}[Tt ][0-9:.]+([Zz]|[+-][0-9]{2}:[0-9]{2})$")]
    private static partial Regex Rfc3339();

    [GeneratedRegex(
        "^P(?=[0-9]|T[0-9])((?<years>[0-9]+)Y)?((?<months>[0-9]+)M)?((?<weeks>[0-9]+)W)?((?<days>[0-9]+)D)?"
        + @"(T((?<hours>[0-9]+)H)?((?<minutes>[0-9]+)M)?((?<seconds>[0-9]+(\.[0-9]+)?)S)?)?$")]
    private static partial Regex Duration();
}
