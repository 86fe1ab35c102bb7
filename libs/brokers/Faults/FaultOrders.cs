using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;

namespace Apportion.Brokers.Faults;

/// <summary>What users publish on <c>faults/set</c>.</summary>
internal static partial class FaultOrders
{
    /// <returns>The fault now in force, or null when the payload was refused.</returns>
    public static FaultSpec? Obey(FaultPlan plan, ReadOnlySpan<byte> payload, ILogger log)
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
        return fault;
    }

    [LoggerMessage(LogLevel.Warning, "Refused a message on faults/set: {Reason}")]
    private static partial void LogRefused(ILogger log, string reason);

    [LoggerMessage(LogLevel.Information, "Link {Link}: cut {Cut}, delay {DelayMs} ms, jitter {JitterMs} ms, loss {Loss}")]
    private static partial void LogSet(ILogger log, string link, bool cut, double delayMs, double jitterMs, double loss);
}
