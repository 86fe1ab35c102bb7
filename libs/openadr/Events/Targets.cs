using System.Text.Json;

namespace Apportion.OpenAdr.Events;

/// <summary>Whom an event or a report descriptor is meant for.</summary>
internal static class Targets
{
    /// <summary>A target is a text in 3.1, and a type with values in 3.0.</summary>
    public static List<string> Of(JsonElement json) =>
    [
        .. json.Items("targets")
            .SelectMany(target => target.ValueKind == JsonValueKind.Object ? target.Items("values") : [target])
            .Select(JsonFields.Plain),
    ];
}
