using System.Globalization;
using System.Text.Json;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>A JSON object that a user wrote. A key that is absent or null reads as null; a wrong value refuses the whole object.</summary>
internal sealed class UserObject(JsonElement json)
{
    private static readonly string[] TimeFormats = ["yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz", "yyyy-MM-dd'T'HH:mmzzz"];

    private readonly List<string> known = [];

    public static string TextOf(JsonElement value) => value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();

    public static BadInputException InvalidValue(string key, string reason) => new($"{Spelling.Quote(key)}: {reason}");

    public string? Text(string key)
    {
        known.Add(key);
        return !json.TryGetProperty(key, out var value) ? null : value.ValueKind switch
        {
            JsonValueKind.Null => null,
            JsonValueKind.Object or JsonValueKind.Array => throw InvalidValue(key, "it takes one value, not a list or an object."),
            _ => TextOf(value),
        };
    }

    public double? Watts(string key)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return Quantity.TryParseWatts(text, out var watts, out var reason) ? watts : throw InvalidValue(key, reason);
    }

    public double? Number(string key, double min, double max)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return Quantity.TryParseNumber(text, out var number, out var reason)
            ? InRange(key, text, number, min, max)
            : throw InvalidValue(key, reason);
    }

    /// <summary>Seconds, or a length of time with its unit, such as "8h".</summary>
    public double? Seconds(string key, double min, double max)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return Durations.TryParseSeconds(text, out var seconds, out var reason)
            ? InRange(key, text, seconds, min, max)
            : throw InvalidValue(key, reason);
    }

    /// <summary>The list itself, or a string that holds it, as a command line or a template gives.</summary>
    public FrequencyCurve? FrequencyCurve(string key)
    {
        known.Add(key);
        if (!json.TryGetProperty(key, out var value) || value.ValueKind == JsonValueKind.Null)
        {
            return null;
        }

        return FrequencyCurveConverter.TryParse(TextOf(value), out var curve, out var reason) ? curve : throw InvalidValue(key, reason);
    }

    public bool? Flag(string key)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return bool.TryParse(text, out var flag) ? flag : throw InvalidValue(key, "write true or false.");
    }

    public DateTimeOffset? Time(string key)
    {
        if (Text(key) is not { } text)
        {
            return null;
        }

        return TryParseTime(text, out var time) ? time : throw InvalidValue(
            key,
            $"{Spelling.Quote(text)} is not an ISO 8601 time with a zone. Write it as 2026-06-01T12:00:00Z or 2026-06-01T14:00:00+02:00.");
    }

    /// <summary>
    /// Refuses another version, and an unknown key that was probably meant to change the outcome: a typo of a key that has been read, or
    /// one with a significant word in it, such as "delay". Other keys are ignored, as in every payload.
    /// </summary>
    public void RefuseMisleadingKeys(params string[] significantWords)
    {
        var keys = known.Distinct().ToArray();
        if (Text("v") is { } version && version != $"{Message.CurrentVersion}")
        {
            throw InvalidValue("v", $"only version {Message.CurrentVersion} is understood.");
        }

        foreach (var key in json.EnumerateObject().Select(property => property.Name).Where(key => !known.Contains(key)))
        {
            var words = JsonNamingPolicy.SnakeCaseLower.ConvertName(key).Replace('-', '_');
            if (Spelling.Nearest(words, keys) is not null || words.Split('_').Intersect(significantWords).Any())
            {
                throw InvalidValue(key, $"unknown key. {Spelling.Suggest(words, keys)}");
            }
        }
    }

    private static double InRange(string key, string text, double number, double min, double max) => number >= min && number <= max
        ? number
        : throw InvalidValue(key, $"{Spelling.Quote(text)} is out of range. Give a number from {min} to {max}.");

    private static bool TryParseTime(string text, out DateTimeOffset time)
    {
        // Go and GNU date write nanoseconds, two digits more than the platform reads.
        var iso = text.ToUpperInvariant().Replace(' ', 'T').Replace("Z", "+00:00", StringComparison.Ordinal);
        var fraction = iso.IndexOf('.') + 1;
        var digits = fraction > 0 ? iso.AsSpan(fraction).IndexOfAnyExceptInRange('0', '9') : 0;
        iso = digits > 7 ? iso.Remove(fraction + 7, digits - 7) : iso;
        return DateTimeOffset.TryParseExact(iso, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out time);
    }
}
