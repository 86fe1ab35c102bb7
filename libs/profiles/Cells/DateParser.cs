using System.Collections.Frozen;

namespace Apportion.Profiles.Cells;

/// <summary>Reads the date at the start of a stamp. Whether there is such a day is known only once the order of its parts is.</summary>
internal static class DateParser
{
    // By their first letters in English, German, French, Spanish, Italian and Dutch.
    private static readonly string[] MonthNames =
    [
        "jan ene gen", "feb fév fev", "mar mär mrz mrt maa", "apr avr abr", "may mai mei mag", "jun juin giu",
        "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov", "dec dez déc dic",
    ];

    private static readonly FrozenDictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> Months = MonthNames
        .SelectMany((names, index) => names.Split(' ').Select(name => KeyValuePair.Create(name, index + 1)))
        .ToFrozenDictionary(StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    public static int? Month(ReadOnlySpan<char> name) =>
        name.Length >= 3 && (Months.TryGetValue(name[..3], out var month) || (name.Length > 3 && Months.TryGetValue(name[..4], out month)))
            ? month
            : null;

    public static Timestamp? Take(ref Scanner scanner)
    {
        var word = scanner.Letters();
        if (!word.IsEmpty && Month(word) is null)
        {
            if (!IsWeekday(word))
            {
                return null;
            }

            scanner.Skip(" ,.");
            word = scanner.Letters();
        }

        if (word.IsEmpty)
        {
            return TakeFromNumber(ref scanner);
        }

        scanner.Skip(" .-/");
        return Month(word) is { } month && scanner.Digits(out var day) is 1 or 2
            ? Date(TakeYear(ref scanner), month, day, DateForm.Unambiguous)
            : null;
    }

    private static Timestamp? TakeFromNumber(ref Scanner scanner)
    {
        var digits = scanner.Digits(out var first);
        if (digits == 8)
        {
            return Date(first / 10_000, first / 100 % 100, first % 100, DateForm.Unambiguous, needsYear: true);
        }

        var mark = scanner.Next;
        if (digits is not (1 or 2 or 4) || mark is not ('-' or '/' or '.' or ' ' or '年') || !scanner.Take(mark))
        {
            return null;
        }

        scanner.Skip(" ");
        var word = scanner.Letters();
        var second = Month(word) ?? 0;
        if (word.IsEmpty ? mark == ' ' || scanner.Digits(out second) is not (1 or 2) : second == 0)
        {
            return null;
        }

        if (digits == 4)
        {
            var hasMark = scanner.Take(mark == '年' ? '月' : mark);
            scanner.Skip(" ");
            var dayDigits = scanner.Digits(out var day);
            scanner.Skip("日.");
            return hasMark && dayDigits is 1 or 2 ? Date(first, second, day, DateForm.Unambiguous, needsYear: true) : null;
        }

        return word.IsEmpty
            ? Date(scanner.Take(mark) ? TakeYear(ref scanner) : 0, first, second, mark == '.' ? DateForm.Dotted : DateForm.Ambiguous)
            : Date(TakeYear(ref scanner), second, first, DateForm.Unambiguous);
    }

    /// <summary>0 where the next number is no year but the hour.</summary>
    private static int TakeYear(ref Scanner scanner)
    {
        var ahead = scanner;
        ahead.Skip(" ,.-/");
        var digits = ahead.Digits(out var year);
        if (digits is not (1 or 2 or 4) || (ahead.Next == ':' && digits != 4))
        {
            return 0;
        }

        scanner = ahead;
        return digits < 4 ? Timestamp.ShortYear + year : year >= 1900 ? year : -1;
    }

    private static Timestamp? Date(int year, int first, int second, DateForm form, bool needsYear = false) =>
        (year is >= 1900 and <= 2200 || (!needsYear && year is >= 0 and < 2 * Timestamp.ShortYear))
        && first is >= 1 and <= 99 && second is >= 1 and <= 31 && (form != DateForm.Unambiguous || first <= 12)
            ? new Timestamp(Year: (short)year, MonthOrDay: (byte)first, DayOrMonth: (byte)second, Form: form)
            : null;

    private static bool IsWeekday(ReadOnlySpan<char> word) => word.Length >= 2
        && word[..2].ToString().ToLowerInvariant() is "mo" or "tu" or "we" or "th" or "fr" or "sa" or "su" or "di" or "mi" or "do" or "so"
        && (word.Length <= 4 || word.EndsWith("day") || word.EndsWith("tag") || word is "Mittwoch");
}
