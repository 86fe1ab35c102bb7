using System.Globalization;

namespace Apportion.Profiles.Cells;

/// <summary>What the spelling of a number shows of the file's decimal mark.</summary>
internal enum Notation : byte
{
    None,
    Point,
    Comma,

    /// <summary>As in 1.234, which is a thousand times more if the decimal mark is a comma.</summary>
    PointOrThousands,
    CommaOrThousands,
}

/// <summary>A finite number in any locale's spelling.</summary>
/// <param name="Value">With a mark that may separate thousands taken as the decimal mark.</param>
internal readonly record struct Number(double Value, Notation Notation)
{
    private const int MaxLength = 64;
    private const NumberStyles Plain = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    public static Number? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is 0 or > MaxLength || !text.ContainsAnyInRange('0', '9'))
        {
            return null;
        }

        // The last mark is the decimal one, unless it comes twice.
        var last = text.LastIndexOfAny('.', ',');
        var decimalAt = last >= 0 && text.IndexOf(text[last]) == last ? last : -1;
        Span<char> plain = stackalloc char[MaxLength];
        var length = 0;
        for (var at = 0; at < text.Length; at++)
        {
            if (at == decimalAt || text[at] is not ('.' or ',' or ' ' or '\'' or '’' or '\u00A0' or '\u202F' or '\u2009'))
            {
                plain[length++] = at == decimalAt ? '.' : text[at] == '−' ? '-' : text[at];
            }
            else if (!IsThousandsSeparator(text, at) || (decimalAt >= 0 && at > decimalAt))
            {
                return null;
            }
        }

        if (!double.TryParse(plain[..length], Plain, CultureInfo.InvariantCulture, out var value) || !double.IsFinite(value))
        {
            return null;
        }

        var isPoint = last >= 0 && (text[last] == '.') == (decimalAt >= 0);
        var isOpen = decimalAt >= 0 && length == text.Length && decimalAt == text.Length - 4 && IsThousandsSeparator(text, decimalAt)
            && text.TrimStart("+-−")[0] != '0';
        return new(value, (last, isOpen, isPoint) switch
        {
            ( < 0, _, _) => Notation.None,
            (_, true, true) => Notation.PointOrThousands,
            (_, true, false) => Notation.CommaOrThousands,
            _ => isPoint ? Notation.Point : Notation.Comma,
        });
    }

    private static bool IsThousandsSeparator(ReadOnlySpan<char> text, int at)
    {
        var before = at - 1 - text[..at].LastIndexOfAnyExceptInRange('0', '9');
        var after = text[(at + 1)..].IndexOfAnyExceptInRange('0', '9');
        return before is >= 1 and <= 3 && (after < 0 ? text.Length - at - 1 : after) == 3;
    }
}
