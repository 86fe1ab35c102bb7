using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

// Operators' demands and limits, and the answers to them.
public sealed partial class AggregatorController
{
    /// <summary>Counts a payload that was too large to read. A command is also refused, so that its sender is not left waiting.</summary>
    public void Oversized(string topic, Instant now)
    {
        drops.Oversized(topic, now.Uptime);
        if (!isActive)
        {
            return;
        }

        var reason = $"A demand has at most {Limits.CommandBytes} bytes, and so have limits.";
        if (topic == topics.DemandSet)
        {
            results.Publish(new DemandResult { Accepted = false, Reason = reason }, now.Uptime);
        }
        else if (topic == topics.LimitsSet)
        {
            results.Publish(new LimitsResult { Accepted = false, Reason = reason }, now.Uptime);
        }
    }

    /// <summary>Takes a payload of <c>demand/set</c>. The result is also published.</summary>
    public DemandResult Submit(ReadOnlySpan<byte> payload, bool retained, Instant now)
    {
        var result = DemandRequest.TryParse(payload, out var request, out var reason)
            ? layers.Demands.Submit(request, retained, now)
            : new DemandResult { Accepted = false, Id = DemandRequest.IdOf(payload), Reason = reason };
        if (result.Resumed && Signal is { IsOver: true, IsFinished: false })
        {
            Signal = Signal with { IsOver = false };
        }

        if (result.Accepted)
        {
            TargetChanged(now.Uptime);
        }

        result = result.Warned(outlook.OutOfReach(result, site.Plan, now));
        results.Publish(result, now.Uptime);
        return result;
    }

    /// <summary>Takes a payload of <c>limits/set</c>. The result is also published.</summary>
    public LimitsResult SubmitLimits(ReadOnlySpan<byte> payload, bool retained, Instant now)
    {
        var result = layers.SubmitLimits(payload, retained, now);
        if (result.Accepted)
        {
            TargetChanged(now.Uptime);
        }

        results.Publish(result, now.Uptime);
        return result;
    }
}
