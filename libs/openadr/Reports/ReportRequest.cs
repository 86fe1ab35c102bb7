using System.Text.Json;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.OpenAdr.Events;

namespace Apportion.OpenAdr.Reports;

/// <summary>One of an event's <c>reportDescriptors</c>. In its four counts, -1 means the last, all, or no limit.</summary>
internal sealed record ReportRequest(
    string PayloadType, string ReadingType, string Unit, int StartInterval, int NumIntervals, int Frequency, int Repeat)
{
    /// <exception cref="BadInputException">It asks for something other than the site's measured power or energy.</exception>
    public static ReportRequest Read(JsonElement json, OpenAdrSpec spec)
    {
        var type = json.Text("payloadType") ?? "(none)";
        var unit = json.Text("units") ?? (type == "USAGE" ? "KWH" : "KW");
        var readingType = json.Text("readingType") ?? "DIRECT_READ";
        if (type is not ("USAGE" or "DEMAND"))
        {
            throw new BadInputException($"Its report of {type} is not sent: only USAGE and DEMAND are.");
        }

        if (Units.WattsPer(unit) is null && (type == "DEMAND" || Units.WattHoursPer(unit) is null))
        {
            throw new BadInputException($"Its report of {type} in {unit} is not sent: energy is in KWH, and power in KW.");
        }

        if (readingType is not ("DIRECT_READ" or "MEAN" or "SUMMED") || json.Field("historical")?.ValueKind == JsonValueKind.False)
        {
            throw new BadInputException($"Its report of {type} is not sent: only what was measured over past intervals is.");
        }

        // The site's total, sent for a request that names one battery, would be taken for that battery's.
        var targets = Targets.Of(json);
        if (targets.Count > 0 && !targets.Intersect([.. spec.Targets, spec.VenName ?? spec.ClientId]).Any())
        {
            throw new BadInputException(
                $"Its report of {type} for {targets[0]} is not sent: only the whole site is. If that names the site, add it to targets.");
        }

        return new(
            type,
            readingType,
            unit,
            json.Integer("startInterval") ?? -1,
            json.Integer("numIntervals") ?? -1,
            json.Integer("frequency") ?? -1,
            json.Integer("repeat") ?? 1);
    }

    /// <summary>The intervals of the first report that ends after the interval before <paramref name="reportedTo"/>.</summary>
    /// <returns>The index of its first interval, and that after its last. Null if no report is left.</returns>
    public (long From, long To)? NextWindow(long reportedTo, VtnEvent source)
    {
        var count = source.Count;
        var step = Frequency > 0 ? Frequency : Size(source) ?? count;
        var firstEnd = Math.Min(count, FirstEnd(source, step));
        var reportsSent = reportedTo >= firstEnd ? ((reportedTo - firstEnd) / step) + 1 : 0;
        var end = firstEnd + (reportsSent * step);

        // The event's end may cut the last report short. It does not reach further back for that, or energy would be reported twice.
        var from = Math.Max(0, end - (Size(source) ?? end));
        var to = Math.Min(count, end);
        var isLeft = to > reportedTo && to > from && (Repeat < 0 || reportsSent < Repeat);
        return isLeft ? (from, to) : null;
    }

    /// <summary>How many intervals a report has. Null for all that there were.</summary>
    private long? Size(VtnEvent source)
    {
        if (NumIntervals > 0)
        {
            return NumIntervals;
        }

        if (Repeat == 1)
        {
            return null;
        }

        return Frequency > 0 ? Frequency : source.Intervals.Count;
    }

    /// <summary>How many intervals have passed when the first report is due.</summary>
    /// <remarks>
    /// <see cref="StartInterval"/> counts from 0, and the report ends with that interval. Where too few lie before it, the report begins
    /// with it. So a start of 1 gives the intervals 0 and 1 in a report of two, and 1 to 3 in a report of three, as in the User Guide.
    /// </remarks>
    private long FirstEnd(VtnEvent source, long step)
    {
        if (StartInterval >= 0 && Size(source) is { } size)
        {
            return StartInterval + 1L >= size ? StartInterval + 1L : StartInterval + size;
        }

        if (StartInterval > 0)
        {
            return StartInterval + 1L;
        }

        if (Repeat != 1)
        {
            return step;
        }

        // An event that repeats for ever has no last interval, so the last of its first round stands for it.
        return source.End < IsoTimes.Never ? source.Count : source.Intervals.Count;
    }
}
