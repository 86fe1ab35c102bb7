using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Live;

/// <summary>Narrows a running site's limits for a time, or lifts what was narrowed.</summary>
internal static class LimitsCommand
{
    private static readonly Argument<string?> Off = new Argument<string?>("off")
    {
        Description = "Lifts both live limits. Those of the fleet file stay.",
        Arity = ArgumentArity.ZeroOrOne,
    }.AcceptOnlyFromAmong("off");

    private static readonly PayloadFlags Flags = new(
        (LimitsRequest.ExportKey, "--export", "watts", "The most that the site may export, as in 2000 or 2kW; or off."),
        (LimitsRequest.ImportKey, "--import", "watts", "The most that the site may import; or off."),
        ("duration_s", "--duration", "seconds", "How long they last; an hour unless given."),
        ("until", "--until", "time", "When they end, in place of --duration."),
        ("id", "--id", "text", "Names them, so that sending them again changes nothing."));

    public static Command Create()
    {
        var command = new Command("limits", "Narrow a running site's export or import limit for a time.") { Off };
        Flags.AddTo(command);
        command.SetAction((parsed, cancel) =>
        {
            var request = ReadRequest(parsed);
            var exchange = new Exchange<LimitsResult>("The limits were", topics => (topics.LimitsSet, topics.LimitsResult), Describe);
            return exchange.RunAsync(parsed, request.Encode(), request.Id, cancel);
        });
        return command;
    }

    private static LimitsRequest ReadRequest(ParseResult parsed)
    {
        var json = Flags.Fill([], parsed);
        var namesLimit = json.ContainsKey(LimitsRequest.ExportKey) || json.ContainsKey(LimitsRequest.ImportKey);
        var liftsBoth = parsed.GetValue(Off) is not null;
        if (namesLimit == liftsBoth)
        {
            throw new BadInputException("Give --export or --import, as in 'limits --export 2kW', or only the word off.");
        }

        if (liftsBoth)
        {
            json = Flags.Fill(JsonNode.Parse(LimitsRequest.Off.Encode())!.AsObject(), parsed);
        }

        return LimitsRequest.TryParse(Encoding.UTF8.GetBytes(json.ToJsonString()), out var request, out var reason)
            ? request
            : throw new BadInputException(reason);
    }

    private static string Describe(LimitsResult result) =>
        $"Accepted{(result.Until is { } until ? $" until {Terminal.Time(until)}" : "")}. "
        + $"Limits in force: {StatusText.Limits(result.ExportLimitW, result.ImportLimitW) ?? "none"}.";
}
