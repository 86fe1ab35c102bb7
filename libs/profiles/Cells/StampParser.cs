namespace Apportion.Profiles.Cells;

/// <summary>
/// Reads a date, a time of day, or both. The framework's parser will not do: it has no 24:00, and it settles
/// the order of day and month for each cell alone, so that it reads one file in two ways.
/// </summary>
internal static class StampParser
{
    private const string Blanks = " \u00A0\u202F";

    public static Stamp? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is < 3 or > 80)
        {
            return null;
        }

        var scanner = new Scanner(text);
        if (DateParser.Take(ref scanner) is not { } date)
        {
            scanner = new(text);
            return TakeClock(ref scanner, default) is { } alone ? TakeZone(scanner, alone) : null;
        }

        if (scanner.Rest.IsEmpty)
        {
            return date;
        }

        scanner.Skip(Blanks + "T,_:-");
        return TakeClock(ref scanner, date) is { ClockTicks: <= TimeSpan.TicksPerDay } stamp ? TakeZone(scanner, stamp) : null;
    }

    private static Stamp? TakeClock(ref Scanner scanner, Stamp date)
    {
        var digits = scanner.Digits(out var hours);
        var (minutes, seconds, fraction, hasMinutes) = (0, 0, 0.0, true);
        var mark = scanner.Next;
        if (digits is >= 1 and <= 5 && (mark is ':' or 'h' || (mark == '.' && date.HasDate)) && scanner.Take(mark))
        {
            if (scanner.Digits(out minutes) is not (1 or 2) || (scanner.Take(mark) && scanner.Digits(out seconds) is not (1 or 2)))
            {
                return null;
            }

            if (scanner.Take('.') || scanner.Take(','))
            {
                var places = scanner.Digits(out var part);
                fraction = part / Math.Pow(10, places);
            }
        }
        else if (date.HasDate && digits is 4 or 6)
        {
            var packed = digits == 4 ? hours * 100 : hours;
            (hours, minutes, seconds) = (packed / 10_000, packed / 100 % 100, packed % 100);
        }
        else if (digits is 1 or 2)
        {
            hasMinutes = false;
        }
        else
        {
            return null;
        }

        var beforeHalf = scanner;
        scanner.Skip(Blanks);
        int? halfDay = scanner.Next is not ('a' or 'A' or 'p' or 'P') ? null
            : scanner.Take("am") || scanner.Take("a.m.") ? 0
            : scanner.Take("pm") || scanner.Take("p.m.") ? 12
            : null;
        scanner = halfDay is null ? beforeHalf : scanner;
        if (minutes > 59 || seconds > 60 || (halfDay is null ? !hasMinutes : hours > 12))
        {
            return null;
        }

        var wholeSeconds = ((long)((hours % 12) + halfDay ?? hours) * 3600) + (minutes * 60) + seconds;
        return date.With(Stamp.Clock((wholeSeconds * TimeSpan.TicksPerSecond) + (long)Math.Round(fraction * TimeSpan.TicksPerSecond)));
    }

    /// <summary>What may follow a time: an offset, the name of a zone, or the end of an interval, which its start stands for.</summary>
    private static Stamp? TakeZone(Scanner scanner, Stamp stamp)
    {
        scanner.Skip(Blanks);
        if (scanner.Rest.IsEmpty)
        {
            return stamp;
        }

        var isUtc = scanner.Take('Z') || scanner.Take("UTC") || scanner.Take("GMT") || scanner.Take("(UTC)");
        var sign = scanner.Take('+') ? 1 : scanner.Take('-') || scanner.Take('–') ? -1 : 0;
        if (sign < 0 && !isUtc && (scanner.Next == ' ' || !stamp.HasDate))
        {
            return scanner.Rest.ContainsAnyInRange('0', '9') ? stamp : null;
        }

        var minutes = 0;
        if (sign != 0)
        {
            var digits = scanner.Digits(out var hours);
            (hours, minutes) = digits == 4 ? Math.DivRem(hours, 100) : (hours, 0);
            if (digits is not (1 or 2 or 4) || (scanner.Take(':') && scanner.Digits(out minutes) != 2) || hours > 14 || minutes % 15 != 0)
            {
                return null;
            }

            minutes += 60 * hours;
        }

        // An abbreviation names no one zone (there are three called CST), so the time stays local.
        scanner.Skip(Blanks);
        var isName = scanner.Next is '(' or '[' || scanner.Rest is "Uhr" or "h"
            || (scanner.Rest.Length <= 5 && !scanner.Rest.ContainsAnyExceptInRange('A', 'Z'));
        return !isName ? null : isUtc || sign != 0 ? stamp with { OffsetQuarters = (sbyte)(sign * minutes / 15) } : stamp;
    }
}
