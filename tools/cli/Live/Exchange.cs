using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Cli.Live;

/// <summary>Sends one request to the aggregator, waits for the answer with its id, and prints that.</summary>
/// <param name="subject">Begins the sentence "... sent but not confirmed".</param>
internal sealed class Exchange<TResult>(string subject, Func<Topics, (string Set, string Result)> topicsOf, Func<TResult, string> describe)
    where TResult : Message, ICommandResult
{
    public async Task<int> RunAsync(ParseResult parsed, byte[] payload, string? id, CancellationToken cancel)
    {
        await using var client = await FleetClient.ConnectAsync(parsed, topics => [topicsOf(topics).Result], cancel);
        client.Publish(new(topicsOf(client.Topics).Set, payload, Delivery.Queued));
        TResult? result = null;
        await client.ListenAsync(message => Json.TryDecode(message.Payload, out result) && result.Id == id, cancel);
        if (result is null || result.Id != id)
        {
            throw new OperationFailedException($"{client.NoAggregatorMessage} {subject} sent but not confirmed: see 'apportion status'.");
        }

        if (result.Accepted || parsed.GetValue(CommonOptions.Json))
        {
            parsed.Print(result, describe(result) + (result.Warning is { } warning ? $"\nWarning: {Terminal.Plain(warning)}" : ""));
        }

        return result.Accepted
            ? ExitCodes.Done
            : throw new BadInputException($"Refused: {Terminal.Plain(result.Reason ?? "no reason given.")}");
    }
}
