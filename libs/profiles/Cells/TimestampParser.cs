namespace Apportion.Profiles.Cells;

/// <summary>
/// Reads a date, a time of day, or both. The framework's parser will not do: it has no 24:00, and it settles
/// the order of day and month for each cell alone, so that it reads one file in two ways.
/// </summary>
internal static class TimestampParser
{
    private const string Blanks = " \u00A0\u202F";

    /// <summary>Of an interval such as 08:00 - 09:00 this is the start.</summary>
    public static Timestamp? Parse(ReadOnlySpan<char> text) => ParseSortable(text) ?? Parse(text, out _);

    /// <summary>The text of an interval's end, or empty.</summary>
    public static string EndOf(string text) => Parse(text, out var endLength) is null ? "" : text[^endLength..];

    /// <summary>The usual form of long files, 2026-06-01T08:00:00, at a fraction of the cost. Null for all else, valid or not.</summary>
    private static Timestamp? ParseSortable(ReadOnlySpan<char> text)
    {
        static int Pair(ReadOnlySpan<char> text, int at) =>
            char.IsAsciiDigit(text[at]) && char.IsAsciiDigit(text[at + 1]) ? (10 * (text[at] - '0')) + text[at + 1] - '0' : byte.MaxValue;

        return text is ['2', '0', _, _, '-', _, _, '-', _, _, 'T' or ' ', _, _, ':', _, _, ':', _, _]
            && Pair(text, 2) is < 100 and var year && Pair(text, 5) is >= 1 and <= 12 and var month
            && Pair(text, 8) is >= 1 and <= 31 and var day && Pair(text, 11) is < 24 and var hour
            && Pair(text, 14) is < 60 and var minute && Pair(text, 17) is < 60 and var second
            ? new(new TimeSpan(hour, minute, second).Ticks, (short)(2000 + year), (byte)month, (byte)day, DateForm.Unambiguous, true)
            : null;
    }

    private static Timestamp? Parse(ReadOnlySpan<char> text, out int endLength)
    {
        endLength = 0;
        if (text.Length is < 3 or > 100)
        {
            return null;
        }

        var scanner = new Scanner(text);
        var date = DateParser.Take(ref scanner);
        if (date is null)
        {
            scanner = new(text);
        }
        else if (scanner.Rest.IsEmpty)
        {
            return date;
        }
        else
        {
            scanner.Skip(Blanks + "T,_:-");
            if (scanner.Letters() is not ("" or "at" or "à" or "um" or "om" or "kl" or "klo"))
            {
                return null;
            }

            scanner.Skip(Blanks + ".");
        }

        if (TakeClock(ref scanner, date ?? default) is not { } time || (time.HasDate && time.ClockTicks > TimeSpan.TicksPerDay))
        {
            return null;
        }

        if (scanner.Rest.IsEmpty)
        {
            return time;
        }

        time = time with { OffsetQuarters = TakeZone(ref scanner, time.HasDate) };
        if (!scanner.Rest.IsEmpty && !TakeIntervalSeparator(ref scanner))
        {
            return null;
        }

        endLength = scanner.Rest.Length;
        return time;
    }

    private static Timestamp? TakeClock(ref Scanner scanner, Timestamp date)
    {
        var digits = scanner.Digits(out var hours);
        var (minutes, seconds, fraction, hasMinutes) = (0, 0, 0.0, true);
        var mark = scanner.Next;
        if (digits is >= 1 and <= 5 && (mark is ':' or 'h' or 'u' || (mark == '.' && date.HasDate)) && scanner.Take(mark))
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

        var halfDay = TakeHalfDay(ref scanner);
        if (minutes > 59 || seconds > 60 || (halfDay is null ? !hasMinutes : hours > 12))
        {
            return null;
        }

        var wholeSeconds = ((long)((hours % 12) + halfDay ?? hours) * 3600) + (minutes * 60) + seconds;
        return date.With(Timestamp.Clock((wholeSeconds * TimeSpan.TicksPerSecond) + (long)Math.Round(fraction * TimeSpan.TicksPerSecond)));
    }

    /// <summary>The hours that AM or PM adds, or null if neither follows.</summary>
    private static int? TakeHalfDay(ref Scanner scanner)
    {
        var ahead = scanner;
        ahead.Skip(Blanks);
        var isMorning = ahead.Take("am") || ahead.Take("a.m.") || ahead.Take("a. m.");
        if (!isMorning && !ahead.Take("pm") && !ahead.Take("p.m.") && !ahead.Take("p. m."))
        {
            return null;
        }

        scanner = ahead;
        return isMorning ? 0 : 12;
    }

    /// <summary>
    /// Takes an offset from UTC, with a zone's name before or after it. A name alone gives no offset, unless it is UTC's:
    /// there are three zones called CST.
    /// </summary>
    private static sbyte? TakeZone(ref Scanner scanner, bool hasDate)
    {
        var name = TakeZoneName(ref scanner);
        var isUtc = name is "Z" or "z" or "UTC" or "utc" or "GMT";
        var quarters = TakeOffset(ref scanner, mayBeNegative: hasDate || isUtc);
        TakeZoneName(ref scanner);

        // A bare (GMT) may take turns with (BST), which gives no offset.
        if (quarters is null && name is ['(' or '[', .. var bracketed, _] and not "(GMT)" and not "[GMT]")
        {
            var inner = new Scanner(bracketed);
            return TakeZone(ref inner, hasDate) is { } stated && inner.Rest.IsEmpty ? stated : null;
        }

        return quarters ?? (isUtc ? 0 : null);
    }

    private static ReadOnlySpan<char> TakeZoneName(ref Scanner scanner)
    {
        scanner.Skip(Blanks);
        var ahead = scanner;
        var name = ahead.Next is '(' or '[' ? ahead.Bracketed() : ahead.Letters();
        var isAbbreviation = name.Length <= 5 && !name.ContainsAnyExceptInRange('A', 'Z') && name is not ("TO" or "BIS");
        if (!isAbbreviation && name is not (['(' or '[', ..] or "Uhr" or "h" or "z" or "utc"))
        {
            return [];
        }

        scanner = ahead;
        scanner.Skip(Blanks);
        return name;
    }

    /// <param name="mayBeNegative">Without a date, 08:00-09:00 is an interval.</param>
    private static sbyte? TakeOffset(ref Scanner scanner, bool mayBeNegative)
    {
        var ahead = scanner;
        var isNegative = mayBeNegative && (ahead.Take('-') || ahead.Take('–') || ahead.Take('−'));
        if (!isNegative && !ahead.Take('+'))
        {
            return null;
        }

        var digits = ahead.Digits(out var number);
        var (hours, minutes) = digits == 4 ? Math.DivRem(number, 100) : (number, 0);
        if (digits is not (1 or 2 or 4) || (ahead.Take(':') && ahead.Digits(out minutes) != 2) || hours > 14 || minutes % 15 != 0
            || ahead.Next is '.' or '/' or ':')
        {
            return null;
        }

        scanner = ahead;
        return (sbyte)((isNegative ? -1 : 1) * ((4 * hours) + (minutes / 15)));
    }

    /// <summary>Takes a dash, or else a slash or a word of any language ("to", "bis", "à") if another time follows it.</summary>
    private static bool TakeIntervalSeparator(ref Scanner scanner)
    {
        var isDash = scanner.Take('-') || scanner.Take('–') || scanner.Take('—');
        var isOther = !isDash && (scanner.Take('/') || scanner.Take('~') || scanner.Take('～') || !scanner.Letters().IsEmpty);
        scanner.Skip(Blanks);
        return isDash ? scanner.Rest.ContainsAnyInRange('0', '9') : isOther && Parse(scanner.Rest) is { HasClock: true };
    }
}
