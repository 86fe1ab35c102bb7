using System.CommandLine;
using System.Text;
using System.Text.Json;
using Apportion.Cli.Plots;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian.Http;
using Apportion.Hosting;

namespace Apportion.Cli.History;

/// <summary><c>apportion history</c>: the historian's queries as a table, JSON, CSV or a picture.</summary>
internal static class HistoryCommand
{
    /// <summary>About two for each pixel of a figure's width.</summary>
    private const int PlotPoints = 2000;

    private static readonly Argument<string[]> Subject = new("what")
    {
        Description = "Series such as fleet/demand_w or '*/reference_w'; or cycles, events or score. Without any, the series are listed.",
    };

    private static readonly Option<string?> Format = new Option<string?>("--format")
    {
        Description = "A table unless given. csv has a column for each series, and csv-long a row for each sample.",
    }.AcceptOnlyFromAmong("table", "json", "csv", "csv-long").WithoutVariable();

    private static readonly Option<string?> Plot =
        new Option<string?>("--plot") { Description = "Draw the series to this .png or .svg file.", HelpName = "file" }.WithoutVariable();

    private static readonly Dictionary<QueryParameter, Option<string?>> Parameters = new[]
    {
        QueryParameter.Series, QueryParameter.From, QueryParameter.To, QueryParameter.Tz, QueryParameter.Step, QueryParameter.Points,
        QueryParameter.Agg, QueryParameter.Limit, QueryParameter.Node, QueryParameter.Kind,
    }.ToDictionary(known => known, known => new Option<string?>($"--{known.Name}") { Description = known.Description }.WithoutVariable());

    public static Command Create()
    {
        var command = new Command("history", "Ask the historian, or its database, what the fleet did.") { Subject };
        Option[] options = [.. Parameters.Values, Format, CommonOptions.Json, Plot, .. HistoryLocation.Options];
        Array.ForEach(options, command.Options.Add);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var (route, query) = QueryOf(parsed);
        var format = parsed.GetValue(CommonOptions.Json) ? "json" : parsed.GetValue(Format) ?? "table";
        var wantsCsv = format is "csv" or "csv-long";
        var plot = parsed.GetValue(Plot);
        if (plot is not null)
        {
            PrepareForPlot(plot, route, query);
        }
        else if (wantsCsv && route is "series" or "score")
        {
            throw new BadInputException("CSV is for series, cycles and events. Use --json here.");
        }

        await using var source = await HistorySource.OpenAsync(parsed);
        var output = parsed.InvocationConfiguration.Output;
        var asCsv = plot is null && (wantsCsv || (format == "table" && route == "history"));
        if (asCsv)
        {
            query["format"] = wantsCsv ? format : "csv";
        }

        await using var body = await source.GetAsync(route, query, cancel);
        if (plot is not null)
        {
            using var history = await JsonDocument.ParseAsync(body, cancellationToken: cancel);
            var zone = query.GetValueOrDefault(QueryParameter.Tz.Name);
            FigureFile.Save(HistoryFigure.Of(history.RootElement, zone, !query.ContainsKey(QueryParameter.From.Name)), plot);
            parsed.Print(new { Plot = plot }, $"Wrote {plot}");
        }
        else if (format != "table")
        {
            await CopyAsync(body, output, cancel);
            await output.WriteAsync(asCsv ? "" : output.NewLine);
        }
        else if (asCsv)
        {
            await HistoryTables.WriteSamplesAsync(body, parsed, cancel);
        }
        else
        {
            using var answer = await JsonDocument.ParseAsync(body, cancellationToken: cancel);
            HistoryTables.Write(route, answer.RootElement, parsed);
        }
    }

    private static (string Route, Dictionary<string, string> Query) QueryOf(ParseResult parsed)
    {
        var query = Parameters
            .Where(pair => parsed.GetValue(pair.Value) is not null)
            .ToDictionary(pair => pair.Key.Name, pair => parsed.GetValue(pair.Value)!);
        var words = parsed.GetValue(Subject) ?? [];
        if (Array.Find(words, word => word.StartsWith('-')) is { } option)
        {
            var known = parsed.CommandResult.Command.Options.Select(one => one.Name).ToList();
            throw new BadInputException($"There is no option {Spelling.Quote(option)}. {Spelling.Suggest(option, known)}");
        }

        if (words is ["series" or "cycles" or "events" or "score"])
        {
            return (words[0], query);
        }

        var name = QueryParameter.Series.Name;
        if (words.Length > 0)
        {
            query[name] = string.Join(',', query.TryGetValue(name, out var more) ? [.. words, more] : words);
        }

        return (query.Count > 0 || parsed.GetValue(Plot) is not null ? "history" : "series", query);
    }

    private static void PrepareForPlot(string file, string route, Dictionary<string, string> query)
    {
        FigureFile.CheckFormat(file);
        if (route != "history")
        {
            throw new BadInputException("--plot draws series. Name some, as in: apportion history fleet/demand_w --plot demand.png");
        }

        if (!query.ContainsKey(QueryParameter.Step.Name))
        {
            query.TryAdd(QueryParameter.Points.Name, $"{PlotPoints}");
        }
    }

    private static async Task CopyAsync(Stream body, TextWriter output, CancellationToken cancel)
    {
        using var text = new StreamReader(body, Encoding.UTF8, bufferSize: 64 * 1024);
        var buffer = new char[64 * 1024];
        while (await text.ReadAsync(buffer, cancel) is > 0 and var count)
        {
            await output.WriteAsync(buffer.AsMemory(0, count), cancel);
        }
    }
}
