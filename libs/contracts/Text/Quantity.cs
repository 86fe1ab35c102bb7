using System.Diagnostics.CodeAnalysis;
using System.Globalization;

namespace Apportion.Contracts.Text;

/// <summary>Reads the numbers that users type. The platform's defaults would read <c>1,5</c> as 15, and accept <c>NaN</c>.</summary>
public static class Quantity
{
    /// <summary>A finite number with a decimal point, an optional exponent and no separators.</summary>
    public static bool TryParseNumber(string text, out double number, [NotNullWhen(false)] out string? reason)
    {
        var parsed = double.TryParse(text.Replace('\u2212', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out number);
        reason = parsed && double.IsFinite(number) && !text.Contains('\0')
            ? null
            : NotANumber(text, "a finite number, such as 1500 or 0.5");
        return reason is null;
    }

    /// <summary>A number of watts, or a number followed by W, kW or MW.</summary>
    public static bool TryParseWatts(string text, out double watts, [NotNullWhen(false)] out string? reason)
    {
        text = text.Trim();

        // Only the capital tells a megawatt from a milliwatt.
        var (digits, factor) = text switch
        {
            [.. var number, 'k' or 'K', 'W' or 'w'] => (number, 1e3),
            [.. var number, 'M', 'W'] => (number, 1e6),
            [.. var number, 'W' or 'w'] => (number, 1),
            _ => (text, 1),
        };
        if (!TryParseNumber(digits.Trim(), out watts, out _))
        {
            reason = NotANumber(text, "a power, such as 7000, 7000 W, 7 kW or 0.007 MW");
            return false;
        }

        if (Math.Abs(watts * factor) > Limits.Watts)
        {
            reason = $"{Spelling.Quote(text)} is beyond the limit of {Limits.Watts:0e0} W. Check its unit.";
            return false;
        }

        // In decimal, 1.1 kW is exactly 1100 W.
        watts = factor == 1 ? watts : (double)((decimal)watts * (decimal)factor);
        reason = null;
        return true;
    }

    internal static string NotANumber(string text, string expected) => text.Contains(',') && text.Any(char.IsAsciiDigit)
        ? $"{Spelling.Quote(text)} has a comma, which could mark decimals or thousands. Write a decimal point and no separators."
        : $"{Spelling.Quote(text)} is not {expected}.";
}
