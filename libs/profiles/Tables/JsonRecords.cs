using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Profiles.Tables;

/// <summary>A list of records, at any depth of a JSON file, as a table with their keys for headings.</summary>
internal static partial class JsonRecords
{
    public static bool Recognises(TextFile text) => Opening().IsMatch(text.Head);

    public static Table Open(TextFile text, string? wanted)
    {
        var survey = new JsonSurvey(Parse(text.Utf8));
        var lists = Choose(survey.Lists, wanted);
        var path = lists[0].Path;
        var units = lists.Select(list => list.Unit).Distinct().ToList();
        List<string> legend = [.. survey.UnitsOfList.GetValueOrDefault(path, []), .. survey.Units];
        return new(path.Length == 0 ? "JSON" : $"JSON, list {Spelling.Quote(path)}", "record", new JsonRows(lists))
        {
            Remarks = units is [{ } unit] ? [.. legend, $"unit: {unit}"] : legend,
        };
    }

    private static JsonElement Parse(ReadOnlyMemory<byte> utf8)
    {
        var options = new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        try
        {
            // The document is never disposed, so that its index is left to the garbage collector and not kept in a pool.
            return JsonDocument.Parse(utf8, options).RootElement;
        }
        catch (JsonException)
        {
            // Two common ways of not quite being JSON: Python's bare NaN, and one record to a line.
            var text = BareNaN().Replace(Encoding.UTF8.GetString(utf8.Span), "null");
            try
            {
                return JsonElement.Parse(RecordBreak().IsMatch(text) ? $"[{RecordBreak().Replace(text, "},$1{")}]" : text, options);
            }
            catch (JsonException error)
            {
                throw new BadInputException($"line {error.LineNumber + 1}: the JSON is broken or cut short here.", error);
            }
        }
    }

    /// <summary>Lists at one path are parts of one table, such as the values of each of several meters.</summary>
    private static List<JsonList> Choose(List<JsonList> lists, string? wanted)
    {
        var paths = lists.GroupBy(list => list.Path).ToList();
        var timed = paths.FindAll(path => path.First() is { Shape: not JsonShape.Records } || HasTime(path.First().Records[0]));
        var candidates = wanted is null ? (timed.Count > 0 ? timed : paths) : paths.FindAll(path => path.Key == wanted);
        return (candidates, paths) switch
        {
            ([var only], _) => [.. only],
            (_, []) => throw new BadInputException("the JSON holds no list of records, such as [{\"time\": ..., \"power_w\": ...}, ...]."),
            _ => throw new BadInputException(
                $"{(wanted is null ? "the JSON holds several lists" : $"there is no list {Spelling.Quote(wanted)}")}. "
                + $"Choose with --sheet: {ReadContext.Quoted(paths.Select(path => path.Key))}."),
        };
    }

    private static bool HasTime(JsonElement record) => JsonSurvey.HasTime(record, withinLists: record.ValueKind == JsonValueKind.Array);

    [GeneratedRegex("""^\s*(//.*\n\s*)*(\{\s*["}]|\[\s*[-\d\[\]{"])""")]
    private static partial Regex Opening();

    [GeneratedRegex(@"(?<=[:,\[] ?)(NaN|-?Infinity)\b")]
    private static partial Regex BareNaN();

    [GeneratedRegex(@"\}([ \r]{0,8}\n\s{0,8})\{")]
    private static partial Regex RecordBreak();
}
