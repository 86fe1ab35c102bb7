using System.Text.Json;
using Apportion.Contracts;

namespace Apportion.OpenAdr.Events;

/// <summary>Reads a server's JSON. A field that is absent or null is null, and one of the wrong type is bad input.</summary>
internal static class JsonFields
{
    private const int MaxTextLength = 128;

    public static JsonElement? Field(this JsonElement json, string name)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw new BadInputException($"What should hold '{name}' is not an object.");
        }

        return json.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;
    }

    /// <summary>The text goes into logs, so it is cut to the standard's length and has no control characters.</summary>
    public static string? Text(this JsonElement json, string name) => json.Field(name) switch
    {
        null => null,
        { ValueKind: JsonValueKind.String } value => Plain(value),
        _ => throw new BadInputException($"'{name}' is not text."),
    };

    public static int? Integer(this JsonElement json, string name) => json.Field(name) switch
    {
        null => null,
        { ValueKind: JsonValueKind.Number } value when value.TryGetInt32(out var number) => number,
        _ => throw new BadInputException($"'{name}' is not a whole number."),
    };

    public static JsonElement[] Items(this JsonElement json, string name) => json.Field(name) switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } value => [.. value.EnumerateArray()],
        _ => throw new BadInputException($"'{name}' is not a list."),
    };

    public static string Plain(JsonElement value)
    {
        try
        {
            return string.Concat(value.ToString().EnumerateRunes().Where(rune => !System.Text.Rune.IsControl(rune)).Take(MaxTextLength));
        }
        catch (InvalidOperationException error)
        {
            throw new BadInputException("A text is not valid Unicode.", error);
        }
    }
}
