using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using static System.FormattableString;

namespace Apportion.Control.Aggregating;

/// <summary>Publishes the answers to demands and limits, and records each as an event.</summary>
internal sealed class CommandResults(Topics topics, Journal journal, AggregatorOutput output)
{
    public void Publish(DemandResult result, TimeSpan now)
    {
        journal.Note(result.Accepted ? EventKinds.DemandAccepted : EventKinds.DemandRefused, Describe(result), now);
        output.Reports.Add(new Publication(topics.DemandResult, Json.Encode(result), Delivery.Queued));
    }

    public void Publish(LimitsResult result, TimeSpan now)
    {
        journal.Note(result.Accepted ? EventKinds.LimitsAccepted : EventKinds.LimitsRefused, Describe(result), now);
        output.Reports.Add(new Publication(topics.LimitsResult, Json.Encode(result), Delivery.Queued));
    }

    /// <summary>Adds a warning to the acceptances that have not gone out yet.</summary>
    public void Warn(string warning)
    {
        for (var i = 0; i < output.Reports.Count; i++)
        {
            var report = output.Reports[i];
            if (report.Topic == topics.DemandResult && Json.TryDecode<DemandResult>(report.Payload, out var demand))
            {
                output.Reports[i] = report with { Payload = Json.Encode(demand.Warned(warning)) };
            }
            else if (report.Topic == topics.LimitsResult && Json.TryDecode<LimitsResult>(report.Payload, out var limits))
            {
                output.Reports[i] = report with { Payload = Json.Encode(limits.Warned(warning)) };
            }
        }
    }

    private static string Describe(DemandResult result) => result switch
    {
        { Accepted: false } => $"Refused a demand: {result.Reason}",
        { Resumed: true } => "Accepted resume.",
        { Watts: { } watts, Start: { } start, Until: { } until } =>
            Invariant($"Accepted {watts} W from {UtcTimeConverter.Format(start)} until {UtcTimeConverter.Format(until)}.")
            + (result.FrequencyCurve is { } curve ? $" Its frequency curve is {curve}." : ""),
        _ => "Accepted off.",
    };

    private static string Describe(LimitsResult result)
    {
        if (!result.Accepted)
        {
            return $"Refused limits: {result.Reason}";
        }

        var change = result.Until is { } until ? $"Accepted limits until {UtcTimeConverter.Format(until)}" : "Lifted live limits";
        return $"{change}. Export is now {Describe(result.ExportLimitW)}, and import {Describe(result.ImportLimitW)}.";
    }

    private static string Describe(double? limitWatts) => limitWatts is { } watts ? Invariant($"limited to {watts} W") : "unlimited";
}
