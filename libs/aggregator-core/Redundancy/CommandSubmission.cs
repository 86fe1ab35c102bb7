using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>Hands a command that may have waited to the controller.</summary>
internal static class CommandSubmission
{
    /// <summary>A demand for "now" is refused if it may have waited for longer than this, which outlasts a takeover.</summary>
    private static readonly TimeSpan MaxWait = TimeSpan.FromSeconds(10);

    public static bool AsksForWatts(CommandKind kind, byte[] payload, out DemandRequest? request)
    {
        request = null;
        return kind == CommandKind.Demand && DemandRequest.TryParse(payload, out request, out _) && request.Watts is not null;
    }

    /// <summary>A demand is timed from the earliest that it can have been sent, so it never runs longer than was meant.</summary>
    public static ICommandResult Submit(AggregatorController controller, Command command, Instant now)
    {
        if (command.Kind == CommandKind.Limits)
        {
            return controller.SubmitLimits(command.Payload, command.Retained, now);
        }

        if (command.SentAt is { } sentAt && now.Uptime - sentAt <= MaxWait)
        {
            return controller.Submit(command.Payload, command.Retained, new Instant(sentAt, now.WallAt(sentAt)));
        }

        if (!command.Retained && AsksForWatts(command.Kind, command.Payload, out var request) && request is { Start: null, Until: null })
        {
            const string Reason = "It waited for the aggregator for an unknown time, and has no start or until. Send it again.";
            return controller.Refuse(request.Id, Reason, now.Uptime);
        }

        return controller.Submit(command.Payload, command.Retained, now);
    }
}
