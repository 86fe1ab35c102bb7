using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Live;

/// <summary>Sends a demand to a running fleet and waits for the aggregator's answer to it.</summary>
internal static class DemandCommand
{
    private static readonly Argument<string[]> Value = new("value")
    {
        Description = "Watts towards the grid, as in 7000, 7kW or -500; off; or resume, which hands back to the schedule.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly PayloadFlags Flags = new(
        ("duration_s", "--duration", "seconds", "How long it lasts; an hour unless given."),
        ("start", "--start", "time", "When it begins, as in 2026-06-01T12:00:00Z; at once unless given."),
        ("until", "--until", "time", "When it ends, in place of --duration."),
        ("frequency_curve", "--frequency-curve", "points", "Watts to add by the grid's frequency, as in '[[49.5, 3000], [50, 0]]'."),
        ("id", "--id", "text", "Names it, so that sending it again changes nothing."));

    public static Command Create()
    {
        var command = new Command("demand", "Ask a running fleet for power, and wait for the answer.") { Value };
        Flags.AddTo(command);
        command.SetAction((parsed, cancel) =>
        {
            var request = ReadRequest(parsed);
            var exchange = new Exchange<DemandResult>(
                "The demand was", topics => (topics.DemandSet, topics.DemandResult), result => Describe(result) + CurveOf(request, result));
            return exchange.RunAsync(parsed, request.Encode(), request.Id, cancel);
        });
        return command;
    }

    private static DemandRequest ReadRequest(ParseResult parsed)
    {
        // The parser takes anything with a hyphen for a value, or else -500 would need a "--" before it.
        var words = parsed.GetRequiredValue(Value);
        if (words.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) is { } unknown)
        {
            throw new BadInputException($"demand has no option {Terminal.Plain(unknown)}. See --help.");
        }

        var json = JsonNode.Parse(Parse(string.Join(' ', words)).Encode())!.AsObject();
        return Parse(Flags.Fill(json, parsed).ToJsonString());
    }

    private static DemandRequest Parse(string payload) =>
        DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out var request, out var reason)
            ? request
            : throw new BadInputException(reason);

    private static string Describe(DemandResult result)
    {
        if (result.Resumed)
        {
            return "Accepted: resume. The operator's demands have ended.";
        }

        return $"Accepted: {(result.Watts is { } watts ? $"{watts} W" : "off")}"
            + (result.Start is { } start ? $" from {Terminal.Time(start)}" : "")
            + (result.Until is { } until ? $" until {Terminal.Time(until)}." : ".");
    }

    private static string CurveOf(DemandRequest request, DemandResult result)
    {
        if (result.FrequencyCurve is { } curve)
        {
            return $" Its frequency curve is {curve}.";
        }

        return request.FrequencyCurve is null ? "" : " The aggregator ignored the frequency curve: it is of an earlier release.";
    }
}
