using System.CommandLine;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Cli;

/// <summary>How commands speak: results on standard output, as text or as one JSON object, and all else on standard error.</summary>
internal static class Terminal
{
    private static readonly JsonSerializerOptions JsonOptions = new(Json.Options)
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <param name="json">What <c>--json</c> prints, with snake_case names and UTC times.</param>
    public static void Print(this ParseResult parsed, object json, string text) =>
        parsed.InvocationConfiguration.Output.WriteLine(parsed.GetValue(CommonOptions.Json) ? ToJson(json) : text.TrimEnd());

    public static void Note(this ParseResult parsed, string text) => parsed.InvocationConfiguration.Error.WriteLine(Plain(text));

    public static string ToJson(object value) => JsonSerializer.Serialize(value, JsonOptions);

    /// <summary>Text from the network may hold line breaks or terminal escapes.</summary>
    public static string Plain(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public static string Watts(double? watts) => watts is { } known ? $"{Math.Round(known, 1) + 0.0:0.#} W" : "unknown";

    public static string Seconds(double seconds) => seconds switch
    {
        < 10 => $"{seconds:0.###} s",
        < 600 => $"{seconds:0.#} s",
        < 7200 => $"{seconds / 60:0.#} min",
        _ => $"{seconds / 3600:0.#} h",
    };

    /// <summary>A member of an enum as users write it: <c>after-cycle</c>.</summary>
    public static string Word(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Time(DateTimeOffset time) => $"{time.UtcDateTime:s}Z";

    /// <summary>Rows in columns as wide as their longest cell, never wrapped, so that scripts can read them too.</summary>
    public static string Columns(IEnumerable<string[]> rows)
    {
        var cells = rows.Select(row => row.Select(Plain).ToArray()).ToList();
        var widths = cells.SelectMany(row => row.Index()).GroupBy(cell => cell.Index, cell => cell.Item.Length)
            .Select(Enumerable.Max).ToList();
        return string.Join('\n', cells.Select(row => string.Join("  ", row.Zip(widths, (cell, width) => cell.PadRight(width))).TrimEnd()));
    }
}
