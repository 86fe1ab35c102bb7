using System.Buffers;
using System.Text.Json;

namespace Apportion.OpenAdr;

/// <summary>The events of one poll, by their ids.</summary>
/// <param name="Events">Each is from <see cref="TryParse"/>.</param>
/// <param name="IsWhole">Whether they are all that the server has. Only then does an event's absence mean that it is cancelled.</param>
public sealed record Listing(IReadOnlyDictionary<string, JsonElement> Events, bool IsWhole)
{
    /// <summary>Parses JSON into the form in which it is stored. Its texts are then valid, and its spacing is uniform.</summary>
    public static bool TryParse(ReadOnlySpan<byte> bytes, out JsonElement json)
    {
        try
        {
            var rewritten = new ArrayBufferWriter<byte>();
            using (var writer = new Utf8JsonWriter(rewritten))
            {
                JsonElement.Parse(bytes).WriteTo(writer);
            }

            json = JsonElement.Parse(rewritten.WrittenSpan);
            return true;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or ArgumentException)
        {
            json = default;
            return false;
        }
    }
}
