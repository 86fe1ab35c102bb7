using System.Text.Json;
using Apportion.Contracts;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <param name="Label">What tells the object around the list from its siblings.</param>
/// <param name="Unit">The unit that the nearest object around it states.</param>
internal sealed record JsonList(string Path, JsonElement Records, JsonShape Shape, string? Label, string? Unit);

internal enum JsonShape
{
    /// <summary><c>[{"time": "08:00", "watts": 5}, ...]</c></summary>
    Records,

    /// <summary><c>{"08:00": 5, ...}</c></summary>
    KeyedByTime,

    /// <summary><c>{"time": ["08:00", ...], "watts": [5, ...]}</c></summary>
    Columns,
}

/// <summary>Walks a JSON document for its lists of records, and for what it says of units.</summary>
internal sealed class JsonSurvey
{
    private const int SampledItems = 20;
    private const string UnitsSuffix = "_units";

    public JsonSurvey(JsonElement root) => Walk(root, path: "", label: null, unit: null);

    public List<JsonList> Lists { get; } = [];

    /// <summary>As a legend would put them: <c>P: (W)</c> for <c>"P": { "units": "W" }</c>.</summary>
    public List<string> Units { get; } = [];

    /// <summary>The same by the path of a list: <c>"hourly_units": { "P": "W" }</c> holds for <c>hourly</c> alone.</summary>
    public Dictionary<string, List<string>> UnitsOfList { get; } = [];

    public static string Join(string path, string key) => path.Length == 0 ? key : $"{path}.{key}";

    public static string NameOf(JsonProperty field) => Unescape(field, static field => field.Name);

    public static string TextOf(JsonElement value) => Unescape(value, static value => value.ToString());

    /// <summary>Whether there is a time in a record, at any depth or only outside its lists.</summary>
    public static bool HasTime(JsonElement value, bool withinLists) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().Any(field => HasTime(field.Value, withinLists)),
        JsonValueKind.Array => withinLists && value.EnumerateArray().Take(2).Any(item => HasTime(item, withinLists)),
        _ => IsTime(TextOf(value)),
    };

    /// <summary>An object's first text, or else its id.</summary>
    public static string? LabelOf(JsonElement holder) => holder.EnumerateObject()
        .Where(field => field.Value.ValueKind == JsonValueKind.String ? !IsUnit(field) : field.NameEquals("id"))
        .OrderBy(field => field.Value.ValueKind != JsonValueKind.String)
        .Select(field => TextOf(field.Value))
        .FirstOrDefault();

    public static bool IsListOfTimes(JsonProperty field) =>
        field.Value.ValueKind == JsonValueKind.Array && field.Value.GetArrayLength() > 1
        && field.Value[0].ValueKind is JsonValueKind.String or JsonValueKind.Number && IsTime(TextOf(field.Value[0]));

    /// <summary>Written out, or as Unix time in seconds or milliseconds from 2001 to 2033.</summary>
    private static bool IsTime(string text) =>
        Cell.KindOf(text) == CellKind.Time || (text is ['1', ..] and { Length: 10 or 13 } && text.All(char.IsAsciiDigit));

    private static bool IsKeyedByTime(JsonElement value) => value.EnumerateObject().Take(2).Count(
        field => IsTime(NameOf(field)) && field.Value.ValueKind != JsonValueKind.Array && !HasTime(field.Value, withinLists: true)) == 2;

    private static bool HasColumnOfTimes(JsonElement value) => value.EnumerateObject().Any(IsListOfTimes);

    /// <summary>Where records have a time and a number, lists in them that have no times are details of the records.</summary>
    private static bool IsRecord(JsonElement item) => item.ValueKind == JsonValueKind.Object
        ? !HoldsSeries(item) && (!HoldsLists(item) || (HasTime(item, withinLists: false) && HasNumber(item)))
        : !HoldsLists(item);

    private static bool HasNumber(JsonElement value) => value.ValueKind == JsonValueKind.Object
        ? value.EnumerateObject().Any(field => HasNumber(field.Value))
        : value.ValueKind != JsonValueKind.Array && Cell.KindOf(TextOf(value)) < CellKind.Time;

    private static bool HoldsSeries(JsonElement item) => item.ValueKind == JsonValueKind.Object
        ? IsKeyedByTime(item) || item.EnumerateObject().Any(field => HoldsSeries(field.Value))
        : item.ValueKind == JsonValueKind.Array && HasTime(item, withinLists: true);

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
        if (value.ValueKind == JsonValueKind.Object && IsKeyedByTime(value))
        {
            Lists.Add(new(path, value, JsonShape.KeyedByTime, label, unit));
        }
        else if (value.ValueKind == JsonValueKind.Object)
        {
            var ownUnit = value.EnumerateObject().Where(field => field.Value.ValueKind == JsonValueKind.String && IsUnit(field))
                .Select(field => TextOf(field.Value)).FirstOrDefault();
            if (ownUnit is not null)
            {
                Units.Add($"{path[(path.LastIndexOf('.') + 1)..]}: ({ownUnit})");
            }

            if (path.EndsWith(UnitsSuffix, StringComparison.Ordinal))
            {
                UnitsOfList[path[..^UnitsSuffix.Length]] =
                    [.. value.EnumerateObject().Select(field => $"{NameOf(field)}: ({TextOf(field.Value)})")];
            }

            var ownLabel = LabelOf(value);
            var holdsColumns = HasColumnOfTimes(value);
            if (holdsColumns)
            {
                Lists.Add(new(path, value, JsonShape.Columns, ownLabel ?? label, ownUnit ?? unit));
            }

            foreach (var field in value.EnumerateObject().Where(field => !holdsColumns || HoldsLists(field.Value)))
            {
                Walk(field.Value, Join(path, NameOf(field)), ownLabel ?? label, ownUnit ?? unit);
            }
        }
        else if (value.ValueKind == JsonValueKind.Array && value.GetArrayLength() > 0)
        {
            // One record with a list of alarms does not make a list of series.
            var firstItems = value.EnumerateArray().Take(SampledItems).ToList();
            if (2 * firstItems.Count(IsRecord) <= firstItems.Count)
            {
                foreach (var item in value.EnumerateArray())
                {
                    Walk(item, path, label, unit);
                }
            }
            else if (value[0].ValueKind != JsonValueKind.String)
            {
                Lists.Add(new(path, value, JsonShape.Records, label, unit));
            }
        }
    }
}
