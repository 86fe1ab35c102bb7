using System.Text.Json.Nodes;

namespace Apportion.OpenAdr.Tests;

/// <summary>Events as a server sends them.</summary>
internal static class Events
{
    public const string Setpoint = "DISPATCH_SETPOINT";
    public const string Now = "0001-01-01";

    /// <summary>One interval for each value, one after another.</summary>
    public static JsonObject Of(
        string id, string start, string duration, double[] values, string type = Setpoint, string? unit = "KW") =>
        new()
        {
            ["id"] = id,
            ["programID"] = "44",
            ["payloadDescriptors"] = new JsonArray(new JsonObject { ["payloadType"] = type, ["units"] = unit }),
            ["intervalPeriod"] = new JsonObject { ["start"] = start, ["duration"] = duration },
            ["intervals"] = new JsonArray([.. values.Select((value, index) => new JsonObject
            {
                ["id"] = index,
                ["payloads"] = new JsonArray(new JsonObject { ["type"] = type, ["values"] = new JsonArray(value) }),
            })]),
        };

    public static JsonObject With(this JsonObject json, string key, string value)
    {
        json[key] = JsonNode.Parse(value);
        return json;
    }
}
