using System.Diagnostics.CodeAnalysis;
using System.Text.Json;
using System.Text.Json.Serialization;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>Writes and reads a frequency curve as a list of <c>[hertz, watts]</c> pairs.</summary>
public sealed class FrequencyCurveConverter : JsonConverter<FrequencyCurve>
{
    /// <summary>The reason for refusing what is not a list of pairs.</summary>
    public const string WrongShape = "it takes a list of [hertz, watts] pairs, as in [[49.5, 3000], [50, 0], [50.5, -3000]].";

    /// <summary>Reads the JSON that a user wrote.</summary>
    public static bool TryParse(string text, [NotNullWhen(true)] out FrequencyCurve? curve, [NotNullWhen(false)] out string? reason)
    {
        try
        {
            using var json = JsonDocument.Parse(text);
            return TryRead(json.RootElement, out curve, out reason);
        }
        catch (JsonException)
        {
            curve = null;
            reason = WrongShape;
            return false;
        }
    }

    public override FrequencyCurve Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        TryRead(JsonElement.ParseValue(ref reader), out var curve, out var reason) ? curve : throw new JsonException(reason);

    public override void Write(Utf8JsonWriter writer, FrequencyCurve value, JsonSerializerOptions options) => Write(writer, value);

    internal static void Write(Utf8JsonWriter writer, FrequencyCurve curve)
    {
        writer.WriteStartArray();
        foreach (var (hz, watts) in curve.Points)
        {
            writer.WriteStartArray();
            writer.WriteNumberValue(hz);

            // Adding zero turns -0 into 0.
            writer.WriteNumberValue(watts + 0.0);
            writer.WriteEndArray();
        }

        writer.WriteEndArray();
    }

    private static bool TryRead(JsonElement json, [NotNullWhen(true)] out FrequencyCurve? curve, [NotNullWhen(false)] out string? reason)
    {
        curve = null;
        if (json.ValueKind != JsonValueKind.Array || !json.EnumerateArray().All(IsPair))
        {
            reason = WrongShape;
            return false;
        }

        List<FrequencyPoint> points = [];
        foreach (var pair in json.EnumerateArray())
        {
            if (!Quantity.TryParseNumber(UserObject.TextOf(pair[0]), out var hz, out reason)
                || !Quantity.TryParseWatts(UserObject.TextOf(pair[1]), out var watts, out reason))
            {
                return false;
            }

            points.Add(new(hz, watts));
        }

        return FrequencyCurve.TryCreate(points, out curve, out reason);
    }

    private static bool IsPair(JsonElement json) => json.ValueKind == JsonValueKind.Array && json.GetArrayLength() == 2;
}
