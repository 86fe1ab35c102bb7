using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Contracts.Messages;
using Apportion.Historian.Queries;

namespace Apportion.Historian.Http;

/// <summary>Writes answers as JSON: as every other payload, but with times in the zone that was asked for.</summary>
internal static class ResponseJson
{
    /// <summary>The room that <see cref="Format"/> needs.</summary>
    public const int TimeLength = 33;

    private static readonly JsonSerializerOptions Options = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultBufferSize = 64 * 1024,
        Converters = { new FiniteNumberConverter(), new TimeConverter(), new PointConverter() },
    };

    public static void Write<T>(Stream body, T answer) => JsonSerializer.Serialize(body, answer, Options);

    /// <summary>To the millisecond. Cut from the round-trip format, which has a fast path that a custom one lacks.</summary>
    public static ReadOnlySpan<char> Format(DateTimeOffset time, Span<char> room)
    {
        const int ThroughMilliseconds = 23;
        time.TryFormat(room, out var length, "O", CultureInfo.InvariantCulture);
        ReadOnlySpan<char> zone = time.Offset == TimeSpan.Zero ? "Z" : room[(length - "+00:00".Length)..length];
        zone.CopyTo(room[ThroughMilliseconds..]);
        return room[..(ThroughMilliseconds + zone.Length)];
    }

    private abstract class WritingConverter<T> : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();
    }

    private sealed class TimeConverter : WritingConverter<DateTimeOffset>
    {
        // Raw, or the + of an offset would be written as an escape.
        public override void Write(Utf8JsonWriter writer, DateTimeOffset value, JsonSerializerOptions options) =>
            writer.WriteRawValue($"\"{Format(value, stackalloc char[TimeLength])}\"", skipInputValidation: true);
    }

    private sealed class PointConverter : WritingConverter<Point>
    {
        public override void Write(Utf8JsonWriter writer, Point point, JsonSerializerOptions options)
        {
            var time = Format(point.Time, stackalloc char[TimeLength]);
            Span<char> text = stackalloc char[2 * TimeLength];
            int length;
            _ = point.Value is { } value
                ? text.TryWrite(CultureInfo.InvariantCulture, $"[\"{time}\",{value + 0.0}]", out length)
                : text.TryWrite(CultureInfo.InvariantCulture, $"[\"{time}\",null]", out length);
            writer.WriteRawValue(text[..length], skipInputValidation: true);
        }
    }
}
