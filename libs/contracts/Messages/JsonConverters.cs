using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Apportion.Contracts.Messages;

/// <summary>Refuses a number so large that it is infinite, or that a sum of such numbers could be.</summary>
public sealed class FiniteNumberConverter : JsonConverter<double>
{
    private const double MaxMagnitude = 1e100;

    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble() is >= -MaxMagnitude and <= MaxMagnitude and var number
            ? number
            : throw new JsonException("The number is out of range.");

    // Adding zero turns -0 into 0.
    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) => writer.WriteNumberValue(value + 0.0);
}

/// <summary>Writes times as UTC ISO 8601, to the millisecond.</summary>
public sealed class UtcTimeConverter : JsonConverter<DateTimeOffset>
{
    public static string Format(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture);

    public override DateTimeOffset Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDateTimeOffset();

    public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
        writer.WriteStringValue(Format(value));
}

/// <summary>Writes an enum as a snake_case word, and reads no number in its place.</summary>
public sealed class WordConverter<T>() : JsonStringEnumConverter<T>(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
