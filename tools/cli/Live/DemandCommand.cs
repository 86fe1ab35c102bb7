using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Cli.Live;

/// <summary>Sends a demand to a running fleet and waits for the aggregator's answer to it.</summary>
internal static class DemandCommand
{
    private static readonly Argument<string[]> Value = new("value")
    {
        Description = "Watts towards the grid, as in 7000, 7kW or -500; or off.",
        Arity = ArgumentArity.OneOrMore,
    };

    // Each flag fills a key of demand/set, so that the command and the topic share one parser.
    private static readonly (string Key, Option<string?> Option)[] Keys =
    [
        ("duration_s", Flag("--duration", "seconds", "How long it lasts; an hour unless given.")),
        ("start", Flag("--start", "time", "When it begins, as in 2026-06-01T12:00:00Z; at once unless given.")),
        ("until", Flag("--until", "time", "When it ends, in place of --duration.")),
        ("id", Flag("--id", "text", "Names it, so that sending it again changes nothing.")),
    ];

    public static Command Create()
    {
        var command = new Command("demand", "Ask a running fleet for power, and wait for the answer.") { Value };
        Option[] options =
            [.. Keys.Select(key => key.Option), CommonOptions.Fleet, CommonOptions.Broker, FleetClient.Timeout, CommonOptions.Json];
        Array.ForEach(options, command.Add);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var request = ReadRequest(parsed);
        await using var client = await FleetClient.ConnectAsync(parsed, topics => [topics.DemandResult], cancel);
        client.Publish(new(client.Topics.DemandSet, request.Encode(), Delivery.Queued));
        DemandResult? result = null;
        await client.ListenAsync(
            message => Json.TryDecode(message.Payload, out result) && result.Id == request.Id, cancel);
        if (result is null || result.Id != request.Id)
        {
            throw new OperationFailedException(
                $"{client.NoAggregatorMessage} The demand was sent but not confirmed: see 'apportion status'.");
        }

        if (result.Accepted || parsed.GetValue(CommonOptions.Json))
        {
            parsed.Print(result, Describe(result));
        }

        return result.Accepted
            ? ExitCodes.Done
            : throw new BadInputException($"Refused: {Terminal.Plain(result.Reason ?? "no reason given.")}");
    }

    private static DemandRequest ReadRequest(ParseResult parsed)
    {
        // The parser takes anything with a hyphen for a value, or else -500 would need a "--" before it.
        var words = parsed.GetRequiredValue(Value);
        if (words.FirstOrDefault(word => word.StartsWith("--", StringComparison.Ordinal)) is { } unknown)
        {
            throw new BadInputException($"demand has no option {Terminal.Plain(unknown)}. See --help.");
        }

        var json = JsonNode.Parse(Parse(string.Join(' ', words)).Encode())!;
        foreach (var (key, option) in Keys.Where(key => parsed.GetValue(key.Option) is not null))
        {
            json[key] = parsed.GetValue(option);
        }

        // The id tells the answer to this demand from those to other users'.
        json["id"] ??= $"cli-{Guid.NewGuid():N}";
        return Parse(json.ToJsonString());
    }

    private static DemandRequest Parse(string payload) =>
        DemandRequest.TryParse(Encoding.UTF8.GetBytes(payload), out var request, out var reason)
            ? request
            : throw new BadInputException(reason);

    private static string Describe(DemandResult result) =>
        $"Accepted: {(result.Watts is { } watts ? $"{watts} W" : "off")}"
        + (result.Start is { } start ? $" from {Terminal.Time(start)}" : "")
        + (result.Until is { } until ? $" until {Terminal.Time(until)}." : ".");

    private static Option<string?> Flag(string name, string unit, string description) =>
        new Option<string?>(name) { Description = description, HelpName = unit }.WithoutVariable();
}
