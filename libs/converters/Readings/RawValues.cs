using System.Globalization;
using System.Text;
using System.Text.Json;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Converters.Readings;

/// <summary>Finds a term's number in a payload or in registers, before it is scaled.</summary>
internal static class RawValues
{
    private const int MaxKeysShown = 24;

    public static ReadingValue FromPayload(ReadingTerm term, ReadOnlyMemory<byte> payload)
    {
        if (payload.Span.StartsWith(Encoding.UTF8.Preamble))
        {
            payload = payload[Encoding.UTF8.Preamble.Length..];
        }

        try
        {
            using var document = JsonDocument.Parse(payload);
            return FromJson(term, document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            // The second is how the parser refuses a string that is not UTF-8. A bare number such as +5 or 007 is no JSON either.
            var text = Encoding.UTF8.GetString(payload.Span).Trim();
            return term.JsonPointer is null
                ? FromText(term, text)
                : ReadingValue.Invalid($"The payload of {term.Origin} is not JSON: {Spelling.Quote(text)}.");
        }
    }

    public static ReadingValue FromRegisters(ReadingTerm term, RegisterSpec register, ReadOnlySpan<ushort> words)
    {
        var bits = register.BitsOf(words);
        var number = register.Decode(bits);
        var type = register.Type;

        // Makers mark a missing value with the ends of a type's range, and a value that has overflowed stops there too.
        var isMarker = number == type.Max || (number == type.Min && number != 0);
        var isListed = term.Unknown.Any(unknown => unknown == bits || (type.IsInteger ? unknown : (float)unknown) == number);
        if (isMarker || isListed)
        {
            return NotAvailable(term, number);
        }

        return Checked(term, term.Mask is { } mask ? bits & mask : number);
    }

    public static ReadingValue FromNumber(ReadingTerm term, double number) =>
        term.Unknown.Contains(number) ? NotAvailable(term, number) : Checked(term, number);

    private static ReadingValue FromJson(ReadingTerm term, JsonElement root)
    {
        var element = root;
        var path = "";
        foreach (var token in term.JsonPointer?.Split('/')[1..] ?? [])
        {
            // RFC 6901 undoes ~1 first, so that ~01 becomes ~1 and not /.
            var key = token.Replace("~1", "/", StringComparison.Ordinal).Replace("~0", "~", StringComparison.Ordinal);
            if (Child(element, key) is not { } child)
            {
                var place = path.Length == 0 ? "The payload" : path;
                return ReadingValue.Invalid(
                    $"The pointer {term.JsonPointer} matches nothing in {term.Origin}. {place} {Contents(element)}.");
            }

            element = child;
            path += $"/{token}";
        }

        return element.ValueKind switch
        {
            JsonValueKind.String => FromText(term, element.GetString() ?? ""),
            JsonValueKind.Object or JsonValueKind.Array =>
                ReadingValue.Invalid($"The value of {term} is not a number, and {Contents(element)}. Name one with 'pointer'."),
            _ => FromText(term, element.GetRawText()),
        };
    }

    private static JsonElement? Child(JsonElement parent, string key) => parent.ValueKind switch
    {
        JsonValueKind.Object when parent.TryGetProperty(key, out var child) => child,
        JsonValueKind.Array when int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out var index)
            && index < parent.GetArrayLength() => parent[index],
        _ => null,
    };

    private static string Contents(JsonElement element)
    {
        if (element.ValueKind == JsonValueKind.Array)
        {
            return $"is a list of {element.GetArrayLength()}, counted from 0";
        }

        if (element.ValueKind != JsonValueKind.Object)
        {
            return "is a single value";
        }

        var keys = element.EnumerateObject().Select(property => Spelling.Quote(property.Name)).ToList();
        var more = keys.Count > MaxKeysShown ? $" and {keys.Count - MaxKeysShown} more" : "";
        return keys.Count == 0 ? "has no keys" : $"has the keys {string.Join(", ", keys.Take(MaxKeysShown))}{more}";
    }

    private static ReadingValue FromText(ReadingTerm term, string text) => Quantity.TryParseNumber(text, out var number, out _)
        ? FromNumber(term, number)
        : ReadingValue.Invalid($"The value of {term} is {(text.Length == 0 ? "empty" : Spelling.Quote(text))}, which is not a number.");

    private static ReadingValue Checked(ReadingTerm term, double number) => double.IsFinite(number)
        ? ReadingValue.Known(number)
        : ReadingValue.Invalid($"The value of {term} is not a finite number. Check 'type' and 'word_order'.");

    private static ReadingValue NotAvailable(ReadingTerm term, double number) =>
        ReadingValue.Invalid($"The value of {term} is {number}, which stands for 'not available'.");
}
