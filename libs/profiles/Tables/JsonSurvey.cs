using System.Text.Json;
using Apportion.Contracts;

namespace Apportion.Profiles.Tables;

/// <param name="Label">The first text in the object around the list, which tells it from its siblings.</param>
/// <param name="Unit">The unit that the nearest object around it states.</param>
internal sealed record JsonList(string Path, JsonElement Records, string? Label, string? Unit);

/// <summary>Walks a JSON document for its lists of records, and for what it says of units.</summary>
internal sealed class JsonSurvey
{
    public JsonSurvey(JsonElement root) => Walk(root, path: "", label: null, unit: null);

    public List<JsonList> Lists { get; } = [];

    /// <summary>As a legend would put them: <c>P: (W)</c> for <c>"P": { "units": "W" }</c>.</summary>
    public List<string> Units { get; } = [];

    public static string Join(string path, string key) => path.Length == 0 ? key : $"{path}.{key}";

    public static string NameOf(JsonProperty field) => Unescape(field, static field => field.Name);

    public static string TextOf(JsonElement value) => Unescape(value, static value => value.ToString());

    private static string Unescape<T>(T source, Func<T, string> read)
    {
        try
        {
            return read(source);
        }
        catch (InvalidOperationException error)
        {
            throw new BadInputException("a text in the JSON is not valid Unicode.", error);
        }
    }

    private static bool IsUnit(JsonProperty field) => NameOf(field).ToLowerInvariant() is "unit" or "units" or "uom";

    private static bool HoldsLists(JsonElement item) => item.ValueKind switch
    {
        JsonValueKind.Array => item.EnumerateArray().Any(inner => inner.ValueKind is JsonValueKind.Object or JsonValueKind.Array),
        JsonValueKind.Object => item.EnumerateObject().Any(field => HoldsLists(field.Value)),
        _ => false,
    };

    private void Walk(JsonElement value, string path, string? label, string? unit)
    {
        if (value.ValueKind == JsonValueKind.Object)
        {
            var texts = value.EnumerateObject().Where(field => field.Value.ValueKind == JsonValueKind.String)
                .ToLookup(IsUnit, field => field.Value);
            var ownUnit = texts[true].Select(TextOf).FirstOrDefault();
            if (ownUnit is not null)
            {
                Units.Add($"{path[(path.LastIndexOf('.') + 1)..]}: ({ownUnit})");
            }

            var ownLabel = texts[false].Select(TextOf).FirstOrDefault();
            foreach (var field in value.EnumerateObject())
            {
                Walk(field.Value, Join(path, NameOf(field)), ownLabel ?? label, ownUnit ?? unit);
            }
        }
        else if (value.ValueKind == JsonValueKind.Array && value.GetArrayLength() > 0)
        {
            if (HoldsLists(value[0]))
            {
                foreach (var item in value.EnumerateArray())
                {
                    Walk(item, path, label, unit);
                }
            }
            else if (value[0].ValueKind != JsonValueKind.String)
            {
                Lists.Add(new(path, value, label, unit));
            }
        }
    }
}
