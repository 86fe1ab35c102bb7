using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Apportion.HomeAssistant;

internal static class JsonPayload
{
    /// <summary>Leaves the quotes in templates as they are, for whoever reads the topic. These payloads go into no page.</summary>
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static byte[] Write(JsonObject json) => Encoding.UTF8.GetBytes(json.ToJsonString(Readable));

    /// <summary>Null for anything but a JSON object.</summary>
    public static JsonObject? Read(byte[] payload)
    {
        try
        {
            return JsonNode.Parse(payload, documentOptions: new() { AllowDuplicateProperties = false }) as JsonObject;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            return null;
        }
    }
}
