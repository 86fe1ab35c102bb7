using System.Globalization;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>What Home Assistant shows of the whole fleet, and the two controls.</summary>
internal static class FleetDevice
{
    /// <param name="aggregatorProblems">What the aggregator's health says now.</param>
    public static Device Of(Fleet fleet, HomeAssistantSpec spec, string demandTopic, Func<IEnumerable<string>> aggregatorProblems)
    {
        // A total that leaves out an offline node or a silent converter would look right and be wrong: either may still be running.
        bool HasAllNodes(FleetReport report) => fleet.Nodes.All(node => NodeDevice.StatusOf(report, node.Id) is not null);
        double? MeasuredWatts(FleetReport report) => HasAllNodes(report) && report.ResourcesUnmeasured == 0 ? report.MeasuredW : null;

        Entity[] entities =
        [
            Entity.Power("power", "Power", MeasuredWatts),
            Entity.Power("reference", "Reference", report => HasAllNodes(report) ? report.ReferenceW : null),
            Entity.Power("shortfall", "Shortfall", report => report.ShortfallW),
            Entity.Power("demand", "Demand in force", report => report.DemandW),
            Entity.Sensor("demand_source", "Demand source", report => report.DemandSource?.ToString().ToLowerInvariant() ?? "no demand"),
            Entity.Sensor(
                "demand_until", "Demand until", report => report.DemandUntil?.ToString("yyyy-MM-dd'T'HH:mm:ssK", Invariant), "timestamp"),
            Entity.Sensor("nodes_online", "Nodes online", report => report.NodesOnline),
            Entity.Energy("supplied", "Energy supplied", MeasuredWatts),
            Entity.Energy("drawn", "Energy drawn", report => -MeasuredWatts(report)),
            Entity.Power("export_limit", "Export limit", report => report.ExportLimitW),
            Entity.Power("import_limit", "Import limit", report => report.ImportLimitW),
            .. fleet.Grid.Meter is null ? [] : MeterEntities(),
            DemandNumber(fleet, spec.DemandDuration, demandTopic),
            ResumeButton(demandTopic),
        ];
        return new(
            Names.Fleet,
            fleet.Name,
            entities,
            report => report.Online,
            report => aggregatorProblems().Concat(Problems(fleet, report)).Distinct());
    }

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    private static IEnumerable<string> Problems(Fleet fleet, FleetReport report) =>
    [
        .. report.MeterFault is { } fault ? [fault] : Array.Empty<string>(),
        .. fleet.Nodes.SelectMany(node => NodeDevice.Problems(report, node.Id).Select(problem => $"{node.Id}: {problem}")),
    ];

    private static Entity[] MeterEntities() =>
    [
        Entity.Power("grid", "Power to grid", report => report.GridW),
        Entity.Energy("exported", "Energy exported", report => report.GridW),
        Entity.Energy("imported", "Energy imported", report => -report.GridW),
    ];

    /// <summary>A number sends its value once, so the template adds the duration, and the name states it.</summary>
    private static Entity DemandNumber(Fleet fleet, TimeSpan duration, string topic)
    {
        var ratedWatts = fleet.Nodes.SelectMany(node => node.Resources).Sum(resource => resource.RatedWatts);
        var maxWatts = Math.Ceiling(Math.Max(ratedWatts, Math.Max(fleet.Grid.ImportLimitWatts ?? 0, 1)));
        var seconds = duration.TotalSeconds.ToString(Invariant);
        var options = Entity.OptionsFor("number", $"Demand for {Describe(duration)}");
        options["device_class"] = "power";
        options["unit_of_measurement"] = "W";
        options["mode"] = "box";
        options["min"] = -maxWatts;
        options["max"] = maxWatts;
        options["step"] = 1;
        options["command_topic"] = topic;
        options["command_template"] = $$$"""{"watts": {{ value }}, "duration_s": {{{seconds}}}}""";

        // Home Assistant logs an error for a state outside the range, and keeps showing the one before.
        return new("operator_demand", options)
        {
            State = report => report is { DemandSource: DemandSource.Operator, DemandW: { } watts } && Math.Abs(watts) <= maxWatts
                ? watts
                : null,
        };
    }

    private static Entity ResumeButton(string topic)
    {
        var options = Entity.OptionsFor("button", "Resume");
        options["command_topic"] = topic;
        options["payload_press"] = "resume";
        return new("resume", options);
    }

    private static string Describe(TimeSpan duration) => (duration.TotalSeconds % 3600, duration.TotalSeconds % 60) switch
    {
        (0, _) => string.Create(Invariant, $"{duration.TotalHours} h"),
        (_, 0) => string.Create(Invariant, $"{duration.TotalMinutes} min"),
        _ => string.Create(Invariant, $"{duration.TotalSeconds} s"),
    };
}
