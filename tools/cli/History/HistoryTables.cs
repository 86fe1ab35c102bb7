using System.CommandLine;
using System.Globalization;
using System.Text.Json;
using Apportion.Contracts;

namespace Apportion.Cli.History;

/// <summary>The historian's answers as tables for people. A dash is an unknown value.</summary>
internal static class HistoryTables
{
    private const string Unknown = "-";
    private const int MinColumnWidth = 10;

    /// <summary>From CSV, line by line, so that a table of any length streams.</summary>
    public static async Task WriteSamplesAsync(Stream csv, ParseResult parsed, CancellationToken cancel)
    {
        var output = parsed.InvocationConfiguration.Output;
        using var text = new StreamReader(csv);
        var header = Terminal.Plain(await text.ReadLineAsync(cancel) ?? "").Split(',');
        var rows = 0L;
        while (await text.ReadLineAsync(cancel) is { } line)
        {
            var cells = Terminal.Plain(line).Split(',');
            if (rows++ == 0)
            {
                await output.WriteLineAsync(Row(header[0].PadRight(cells[0].Length), header.Skip(1)));
            }

            await output.WriteLineAsync(Row(cells[0], cells.Skip(1).Select(Rounded)));
        }

        if (rows == 0)
        {
            parsed.Note("There are no samples in this period.");
        }

        string Row(string first, IEnumerable<string> rest) =>
            string.Join("  ", rest.Zip(header.Skip(1), (cell, name) => cell.PadLeft(Math.Max(MinColumnWidth, name.Length))).Prepend(first));
    }

    public static void Write(string route, JsonElement answer, ParseResult parsed)
    {
        List<string[]> rows = route switch
        {
            "series" => [.. answer.GetProperty(route).EnumerateArray().Select(name => new[] { name.ToString() })],
            "cycles" => Records(
                answer.GetProperty(route), "time", "cycle", "solver", "duration_s", "iterations", "members", "spread", "level"),
            "events" => Records(answer.GetProperty(route), "time", "node", "kind", "text"),
            _ => Scores(answer),
        };

        if (rows.Count == 0)
        {
            parsed.Note(route == "series" ? "Nothing has been stored yet." : $"There are no {route} in this period.");
            return;
        }

        parsed.InvocationConfiguration.Output.WriteLine(Terminal.Columns(rows));
        if (answer.TryGetProperty("more", out var more) && more.GetBoolean())
        {
            parsed.Note("There are older ones in this period. Raise --limit to see them.");
        }
    }

    private static List<string[]> Records(JsonElement records, params string[] columns) => records.GetArrayLength() == 0
        ? []
        : [columns, .. records.EnumerateArray().Select(record => Array.ConvertAll(columns, column => Cell(record.GetProperty(column))))];

    private static List<string[]> Scores(JsonElement answer)
    {
        string[] columns =
        [
            "composite", "accuracy", "delay", "precision", "error_w", "energy_asked_wh", "energy_delivered_wh", "coverage", "unrecorded_s",
            "note",
        ];
        var scores = answer.GetProperty("nodes").EnumerateObject()
            .Select(node => (node.Name, Score: node.Value))
            .Prepend((Name: Names.Fleet, Score: answer.GetProperty(Names.Fleet)))
            .Where(row => row.Score.ValueKind != JsonValueKind.Null);
        var rows = scores.Select(row => columns.Select(name => Cell(row.Score.GetProperty(name))).Prepend(row.Name).ToArray());
        return [["node", .. columns], .. rows];
    }

    private static string Cell(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Null => Unknown,
        JsonValueKind.Number => Rounded(value.GetRawText()),
        JsonValueKind.Object => Cell(value.GetProperty("mean")),
        _ => value.ToString(),
    };

    /// <summary>To three decimals, or three digits for a number that those would hide.</summary>
    private static string Rounded(string text) => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
        ? number.ToString(Math.Abs(number) is > 0 and < 0.01 ? "G3" : "0.###", CultureInfo.InvariantCulture)
        : Unknown;
}
