using System.Diagnostics.CodeAnalysis;

namespace Apportion.Contracts.Text;

/// <summary>Reads the lengths of time that users type. Each caller sets its own range.</summary>
public static class Durations
{
    private const string UnitLetters = "abcdefghijklmnopqrstuvwxyz";

    /// <summary>The seconds in a length of time. Null for anything else, and below zero.</summary>
    public static double? Seconds(string text) => TryParseSeconds(text, out var seconds, out _) && seconds >= 0 ? seconds : null;

    /// <summary>A number of seconds, or a number followed by ms, s, m, min, h, d or w.</summary>
    public static bool TryParseSeconds(string text, out double seconds, [NotNullWhen(false)] out string? reason)
    {
        var trimmed = text.Trim();
        var number = trimmed.AsSpan().TrimEnd(UnitLetters).ToString();
        double? unitMilliseconds = trimmed[number.Length..] switch
        {
            "ms" => 1,
            "" or "s" => TimeSpan.MillisecondsPerSecond,
            "m" or "min" => TimeSpan.MillisecondsPerMinute,
            "h" => TimeSpan.MillisecondsPerHour,
            "d" => TimeSpan.MillisecondsPerDay,
            "w" => 7 * TimeSpan.MillisecondsPerDay,
            _ => null,
        };
        if (unitMilliseconds is not { } unit || !Quantity.TryParseNumber(number, out var count, out _))
        {
            (seconds, reason) = (0, Quantity.NotANumber(text, "a length of time, such as 90, 90s, 15min or 8h"));
            return false;
        }

        // Dividing last keeps 300ms exactly equal to 0.3.
        (seconds, reason) = (unit == TimeSpan.MillisecondsPerSecond ? count : count * unit / TimeSpan.MillisecondsPerSecond, null);
        return true;
    }
}
