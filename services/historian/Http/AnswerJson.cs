using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Contracts.Messages;
using Apportion.Historian.Queries;

namespace Apportion.Historian.Http;

/// <summary>Writes answers as JSON: as every other payload, but with times in the zone that was asked for.</summary>
internal static class AnswerJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultBufferSize = 64 * 1024,
        Converters = { new FiniteNumberConverter(), new TimeConverter(), new PointConverter() },
    };

    public static void Write<T>(Stream body, T answer) => JsonSerializer.Serialize(body, answer, Options);

    public static string Format(DateTimeOffset time) => time.Offset == TimeSpan.Zero
        ? UtcTimeConverter.Format(time)
        : time.ToString("yyyy-MM-dd'T'HH:mm:ss.fffzzz", CultureInfo.InvariantCulture);

    private abstract class WritingConverter<T> : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();
    }

    private sealed class TimeConverter : WritingConverter<DateTimeOffset>
    {
        // Raw, or the + of an offset would be written as an escape.
        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteRawValue($"\"{Format(value)}\"", skipInputValidation: true);
    }

    private sealed class PointConverter : WritingConverter<Point>
    {
        public override void Write(Utf8JsonWriter writer, Point point, JsonSerializerOptions options) => writer.WriteRawValue(
            point.Value is { } value
                ? string.Create(CultureInfo.InvariantCulture, $"[\"{Format(point.Time)}\",{value + 0.0}]")
                : $"[\"{Format(point.Time)}\",null]",
            skipInputValidation: true);
    }
}
