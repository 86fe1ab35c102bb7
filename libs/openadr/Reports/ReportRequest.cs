using System.Text.Json;
using Apportion.Contracts;
using Apportion.OpenAdr.Events;

namespace Apportion.OpenAdr.Reports;

/// <summary>One of an event's <c>reportDescriptors</c>. In its four counts, -1 means the last, all, or no limit.</summary>
internal sealed record ReportRequest(
    string PayloadType, string ReadingType, string Unit, int StartInterval, int NumIntervals, int Frequency, int Repeat)
{
    /// <exception cref="BadInputException">It asks for something other than measured power or energy.</exception>
    public static ReportRequest Read(JsonElement json)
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
    /// <param name="count">How many intervals the event has.</param>
    /// <returns>The index of its first interval, and that after its last. Null if no report is left.</returns>
    public (long From, long To)? NextWindow(long reportedTo, long count)
    {
        var step = Frequency > 0 ? Frequency : NumIntervals;
        var repeats = Repeat != 1 && step > 0;
        var first = FirstEnd(repeats, step, count);
        var number = repeats && reportedTo >= first ? ((reportedTo - first) / step) + 1 : 0;
        var to = Math.Min(count, first + (number * step));
        if (to <= reportedTo || (Repeat >= 0 && number >= Repeat))
        {
            return null;
        }

        return (NumIntervals > 0 ? Math.Max(0, to - NumIntervals) : 0, to);
    }

    /// <summary>A report covers the intervals before <see cref="StartInterval"/>. None is before 0, so 0 is "when it can".</summary>
    private long FirstEnd(bool repeats, int step, long count)
    {
        if (StartInterval > 0)
        {
            return StartInterval;
        }

        if (repeats)
        {
            return step;
        }

        return StartInterval == 0 && NumIntervals > 0 ? NumIntervals : count;
    }
}
