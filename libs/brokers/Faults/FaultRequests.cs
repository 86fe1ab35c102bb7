using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;

namespace Apportion.Brokers.Faults;

/// <summary>What users publish on <c>faults/set</c>.</summary>
internal static partial class FaultRequests
{
    /// <param name="links">Each direction that is known to pass here. A node that joins later may add others.</param>
    /// <returns>The fault now in force, or null when the payload was refused.</returns>
    public static FaultSpec? Apply(FaultPlan plan, IEnumerable<(string From, string To)> links, ReadOnlySpan<byte> payload, ILogger log)
    {
        if (!FaultRequest.TryParse(payload, out var fault, out var reason))
        {
            LogRefused(log, reason);
            return null;
        }

        try
        {
            plan.Set(fault);
        }
        catch (BadInputException full)
        {
            LogRefused(log, full.Message);
            return null;
        }

        LogSet(log, fault.Link, fault.Cut, fault.DelayMs, fault.JitterMs, fault.Loss);
        if (fault.Link != "*" && !links.Any(link => fault.Matches(link.From, link.To)))
        {
            LogNoSuchLink(log, fault.Link);
        }

        return fault;
    }

    [LoggerMessage(LogLevel.Warning, "Refused a message on faults/set: {Reason}")]
    private static partial void LogRefused(ILogger log, string reason);

    [LoggerMessage(LogLevel.Warning, "The fault on '{Link}' matches none of the fleet file's links that pass through here.")]
    private static partial void LogNoSuchLink(ILogger log, string link);

    [LoggerMessage(LogLevel.Information, "Link {Link}: cut {Cut}, delay {DelayMs} ms, jitter {JitterMs} ms, loss {Loss}")]
    private static partial void LogSet(ILogger log, string link, bool cut, double delayMs, double jitterMs, double loss);
}
