using System.Text.Json;
using System.Text.RegularExpressions;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Yaml;

/// <summary>One value in a fleet file. Each reading reports what is wrong with it and then gives null, so that reading goes on.</summary>
/// <param name="key">Its key, or that of the list that it is in.</param>
internal sealed partial class Field(string key, int line, Element element, Problems problems)
{
    public string Key => key;

    public int Line => line;

    /// <summary>Whether it is one value, for a key that takes either that or a mapping.</summary>
    public bool IsScalar => element is ScalarElement;

    /// <summary>Whether the file gives it no value.</summary>
    public bool IsEmpty => element is ScalarElement { Text: null };

    public Problems Problems => problems;

    /// <summary>Reports <c>file:line: 'key': message</c>. The message ends with the remedy.</summary>
    public void Report(string message) => problems.Add(line, $"{Spelling.Quote(key)}: {message}");

    public string? Text()
    {
        if (element is ScalarElement { Text: { Length: > 0 } text })
        {
            return text;
        }

        Report(IsScalar ? "it has no value. Give one, or remove it." : "it takes one value. Remove the list or mapping.");
        return null;
    }

    /// <summary>For a value that may be written as <c>""</c>.</summary>
    public string? TextOrEmpty() => element is ScalarElement { Text: "" } ? "" : Text();

    /// <summary>A path made absolute. The file is not looked for: it may be on another machine's disk.</summary>
    public string? Path()
    {
        var text = Text();
        if (text?.Any(char.IsControl) == true)
        {
            Report("the path holds a control character. Write a path with backslashes in single quotes.");
            return null;
        }

        return text is null ? null : System.IO.Path.GetFullPath(text, problems.Folder);
    }

    public double? Number(double min, double max)
    {
        if (Text() is not { } text)
        {
            return null;
        }

        if (!Quantity.TryParseNumber(text, out var number, out var reason))
        {
            Report(key.EndsWith("_w", StringComparison.Ordinal) && Quantity.TryParseWatts(text, out var watts, out _)
                ? $"the unit is in the key. Write {watts}."
                : reason);
            return null;
        }

        return InRange(number, min, max);
    }

    public double? Watts(double min = -Limits.Watts) => Unambiguous(Number(min, Limits.Watts), Limits.Watts);

    /// <summary>Seconds, or a length of time with its unit, such as 8h.</summary>
    public TimeSpan? Seconds(double min, double max)
    {
        if (Text() is not { } text)
        {
            return null;
        }

        if (!Durations.TryParseSeconds(text, out var given, out var reason))
        {
            Report(reason);
            return null;
        }

        return Unambiguous(InRange(given, min, max), max) is { } seconds ? TimeSpan.FromSeconds(seconds) : null;
    }

    public int? Integer(int min, int max)
    {
        var number = Number(min, max);
        if (number is { } fraction && !double.IsInteger(fraction))
        {
            Report($"{fraction} has a fraction. Give a whole number from {min} to {max}.");
            return null;
        }

        return (int?)number;
    }

    public bool? Flag() => Choice(("true", true), ("false", false), ("yes", true), ("no", false));

    /// <summary>A member of an enum, written in lower case with hyphens: <c>after-cycle</c>.</summary>
    public T? Word<T>()
        where T : struct, Enum =>
        Choice([.. Enum.GetValues<T>().Select(value => (JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString()), value))]);

    public T? Choice<T>(params (string Word, T Value)[] choices)
        where T : struct
    {
        if (Text() is not { } text)
        {
            return null;
        }

        var index = Array.FindIndex(choices, choice => choice.Word.Equals(text, StringComparison.OrdinalIgnoreCase));
        if (index < 0)
        {
            Report($"{Spelling.Quote(text)} is unknown. {Spelling.Suggest(text, [.. choices.Select(choice => choice.Word)])}");
            return null;
        }

        return choices[index].Value;
    }

    /// <summary>The items of a list. One item needs no brackets.</summary>
    public IReadOnlyList<Field> Items() => element switch
    {
        ListElement list => [.. list.Items.Select(item => new Field(key, item.Line, item, problems))],
        ScalarElement { Text: null } => [],
        _ => [this],
    };

    /// <summary>The entries of a mapping whose keys are the user's own names.</summary>
    public IReadOnlyList<Field>? Entries()
    {
        switch (element)
        {
            case MapElement map:
                return [.. map.Pairs.Select(pair => new Field(pair.Key, pair.Line, pair.Value, problems))];
            case ScalarElement { Text: null }:
                return [];
            default:
                Report("it takes a mapping. Write 'name: value' pairs, indented below it or inside { }, with a space after each colon.");
                return null;
        }
    }

    /// <summary>Reads a mapping with fixed keys, then reports every key that <paramref name="read"/> did not ask for.</summary>
    public T? Section<T>(Func<Section, T?> read)
        where T : class
    {
        if (Entries() is not { } entries)
        {
            return null;
        }

        var section = new Section(this, entries);
        var result = read(section);
        if (!problems.IsFull)
        {
            section.ReportUnknownAndMissingKeys();
        }

        return result;
    }

    [GeneratedRegex(@"^[-+\u2212]?[1-9][0-9]{0,2}\.[0-9]{3}$")]
    private static partial Regex Thousands();

    private double? InRange(double number, double min, double max)
    {
        if (number < min || number > max)
        {
            Report($"{number} is out of range. Give a number from {min:G7} to {max:G7}.");
            return null;
        }

        return number;
    }

    /// <summary>Much of the world writes fifteen hundred as 1.500, so that is refused wherever both readings are in range.</summary>
    private double? Unambiguous(double? number, double max)
    {
        if (number * 1000 <= max && Text() is { } text && Thousands().IsMatch(text))
        {
            Report($"the point in {text} could mark decimals or thousands. "
                + $"Write {text.Replace(".", "", StringComparison.Ordinal)} or {(text[^1] == '0' ? $"{number}" : $"{text}0")}.");
            return null;
        }

        return number;
    }
}
