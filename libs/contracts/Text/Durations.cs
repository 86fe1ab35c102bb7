namespace Apportion.Contracts.Text;

/// <summary>Reads the lengths of time that users type. Each caller sets its own range.</summary>
public static class Durations
{
    private const string UnitLetters = "abcdefghijklmnopqrstuvwxyz";

    /// <summary>A number with ms, s, m, min, h, d or w after it, or bare seconds. Null for anything else, and below zero.</summary>
    public static double? Seconds(string text)
    {
        var number = text.AsSpan().TrimEnd(UnitLetters).ToString();
        double? unitSeconds = text[number.Length..] switch
        {
            "ms" => 0.001,
            "" or "s" => 1,
            "m" or "min" => TimeSpan.SecondsPerMinute,
            "h" => TimeSpan.SecondsPerHour,
            "d" => TimeSpan.SecondsPerDay,
            "w" => 7 * TimeSpan.SecondsPerDay,
            _ => null,
        };
        return Quantity.TryParseNumber(number, out var count, out _) && count >= 0 ? count * unitSeconds : null;
    }
}
