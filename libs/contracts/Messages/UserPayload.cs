using System.Diagnostics.CodeAnalysis;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Messages;

/// <summary>What all payloads that users write have in common: each is a bare value, quoted or not, or a JSON object.</summary>
internal static class UserPayload
{
    /// <summary>Gives a payload to one of two readers, which refuse it by throwing <see cref="BadInputException"/>.</summary>
    public static bool TryRead<T>(
        ReadOnlySpan<byte> payload,
        Func<string, T> readBare,
        Func<UserObject, T> readObject,
        [NotNullWhen(true)] out T? value,
        [NotNullWhen(false)] out string? reason)
        where T : class
    {
        try
        {
            var text = Decode(payload);
            if (text[0] is '{' or '"' or '[')
            {
                using var json = JsonDocument.Parse(text, new() { AllowDuplicateProperties = false });
                value = text[0] == '{' ? readObject(new(json.RootElement)) : readBare(UserObject.TextOf(json.RootElement).Trim());
            }
            else
            {
                value = readBare(text);
            }

            reason = null;
            return true;
        }
        catch (Exception error) when (error is BadInputException or JsonException or InvalidOperationException)
        {
            // Half a surrogate pair in a JSON string is an InvalidOperationException.
            value = null;
            reason = error is BadInputException
                ? error.Message
                : "The payload is not valid JSON. Put each key in double quotes, give it once, and write decimals with a point.";
            return false;
        }
    }

    /// <summary>A JSON object with the fields that have a value.</summary>
    public static byte[] Write(params ReadOnlySpan<(string Key, object? Value)> fields)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            json.WriteNumber("v", Message.CurrentVersion);
            foreach (var (key, value) in fields)
            {
                switch (value)
                {
                    case double number:
                        json.WriteNumber(key, number);
                        break;
                    case DateTimeOffset time:
                        json.WriteString(key, UtcTimeConverter.Format(time));
                        break;
                    case FrequencyCurve curve:
                        json.WritePropertyName(key);
                        FrequencyCurveConverter.Write(json, curve);
                        break;
                    case not null:
                        json.WriteString(key, (string)value);
                        break;
                }
            }

            json.WriteEndObject();
        }

        return bytes.ToArray();
    }

    private static string Decode(ReadOnlySpan<byte> payload)
    {
        if (payload.Length > Limits.CommandBytes)
        {
            throw new BadInputException($"The payload is longer than the limit of {Limits.CommandBytes} bytes.");
        }

        var text = Utf8.IsValid(payload) ? Encoding.UTF8.GetString(payload) : throw new BadInputException("The payload is not UTF-8 text.");
        return text.TrimStart('\uFEFF').Trim() is { Length: > 0 } trimmed ? trimmed : throw new BadInputException("The payload is empty.");
    }
}
