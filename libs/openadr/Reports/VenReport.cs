using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.OpenAdr.Events;

namespace Apportion.OpenAdr.Reports;

/// <summary>A report that is due. It does not change once made, so any thread may encode it.</summary>
public sealed class VenReport
{
    /// <summary>An interval that was measured for less than this share of its time has no value.</summary>
    private const double LeastCoverage = 0.5;

    /// <summary>Below this share, a value is marked as an estimate.</summary>
    private const double FullCoverage = 0.95;

    private readonly OpenAdrSpec spec;
    private readonly VtnEvent source;
    private readonly ReportRequest request;
    private readonly IReadOnlyList<(EventInterval Interval, IntervalMeasurement? Measured)> rows;

    internal VenReport(
        OpenAdrSpec spec, VtnEvent source, int requestIndex, long to, IReadOnlyList<(EventInterval, IntervalMeasurement?)> rows)
    {
        (this.spec, this.source, this.rows) = (spec, source, rows);
        request = source.Reports[requestIndex];
        RequestIndex = requestIndex;
        To = to;
    }

    public string EventId => source.Id;

    internal int RequestIndex { get; }

    internal long To { get; }

    /// <summary>The body of <c>POST /reports</c>.</summary>
    public string Encode(OpenAdrVersion version)
    {
        // Some servers answer 409 to a name that any client has used before, so the name tells this report from every other.
        var clientName = spec.VenName ?? spec.ClientId;
        var until = UtcTimeConverter.Format(rows[^1].Interval.End);
        var identity = SHA256.HashData(Encoding.UTF8.GetBytes($"{clientName}\n{source.Id}\n{RequestIndex}"));
        var report = new JsonObject
        {
            ["eventID"] = source.Id,
            ["clientName"] = clientName,
            ["reportName"] = $"{request.PayloadType} until {until} {Convert.ToHexStringLower(identity, 0, 8)}",
            ["payloadDescriptors"] = new JsonArray(new JsonObject
            {
                ["objectType"] = "REPORT_PAYLOAD_DESCRIPTOR",
                ["payloadType"] = request.PayloadType,
                ["readingType"] = request.ReadingType,
                ["units"] = request.Unit,
            }),
            ["resources"] = new JsonArray(new JsonObject
            {
                ["resourceName"] = "AGGREGATED_REPORT",
                ["intervals"] = new JsonArray([.. rows.Select(row => Encode(row.Interval, row.Measured))]),
            }),
        };
        if (version == OpenAdrVersion.V30)
        {
            report["programID"] = source.ProgramId ?? spec.ProgramId;
        }

        return report.ToJsonString();
    }

    private static JsonObject Payload(string type, JsonNode value) => new() { ["type"] = type, ["values"] = new JsonArray(value) };

    private JsonObject Encode(EventInterval interval, IntervalMeasurement? measured)
    {
        var length = interval.End - interval.Start;

        // A change may shorten an interval after more of it was measured. That mean is as doubtful as one of too little.
        var measuredSeconds = measured?.MeasuredSeconds ?? 0;
        var coverage = Math.Min(measuredSeconds, length.TotalSeconds) / Math.Max(measuredSeconds, length.TotalSeconds);
        List<JsonNode> payloads = [];
        if (coverage >= LeastCoverage && measured?.MeanWatts() is { } exportWatts)
        {
            payloads.Add(Payload(request.PayloadType, InUnit(spec.IsPositiveExport ? exportWatts : -exportWatts, length)));
        }

        if (coverage < FullCoverage)
        {
            payloads.Add(Payload("DATA_QUALITY", coverage < LeastCoverage ? "MISSING" : "ESTIMATED"));
        }

        return new JsonObject
        {
            ["id"] = interval.Id,
            ["intervalPeriod"] = new JsonObject
            {
                ["start"] = UtcTimeConverter.Format(interval.Start),
                ["duration"] = IsoTimes.Format(length),
            },
            ["payloads"] = new JsonArray([.. payloads]),
        };
    }

    private double InUnit(double meanWatts, TimeSpan length)
    {
        var value = Units.WattHoursPer(request.Unit) is { } wattHours
            ? meanWatts * length.TotalHours / wattHours
            : meanWatts / Units.WattsPer(request.Unit)!.Value;
        return Math.Round(value, 6) + 0.0;
    }
}
