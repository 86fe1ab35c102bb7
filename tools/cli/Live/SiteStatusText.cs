using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Live;

/// <summary>What <c>status</c> says of a site: who asks, the meter, the limits and each resource. An empty row is left out.</summary>
internal static class SiteStatusText
{
    public static string Source(FleetStatus fleet) => fleet.DemandSource switch
    {
        DemandSource.Operator => ", from an operator",
        DemandSource.OpenAdr => ", from an OpenADR event",
        DemandSource.Schedule => ", from the schedule",
        DemandSource.Standing => ", the standing demand",
        _ => "",
    };

    public static string[][] GridRows(FleetStatus fleet)
    {
        var isMetered = fleet.GridW is not null || fleet.MeterFault is not null;
        var showsTarget = fleet.TargetW is not null && (isMetered || fleet.TargetW != fleet.DemandW);
        return
        [
            isMetered ? ["Meter", fleet.MeterFault is { } fault ? $"unknown. {fault}" : Flow(fleet.GridW)] : [],
            showsTarget ? ["Target", Flow(fleet.TargetW)] : [],
            StatusText.Limits(fleet.ExportLimitW, fleet.ImportLimitW) is { } limits ? ["Limits", limits] : [],
            fleet.OtherLoadW is null ? [] : ["Other load", Terminal.Watts(fleet.OtherLoadW)],
            fleet.FrequencyHz is { } hz ? ["Frequency", $"{hz:0.000} Hz"] : [],
            fleet.FrequencyCurve is null ? [] : ["Response", Response(fleet)],
        ];
    }

    public static string[] StoredRow(FleetStatus fleet)
    {
        var endurance = fleet.EnduranceS is > 0 and var seconds ? $", which holds the demand for {Terminal.Seconds(seconds)}" : "";
        return fleet.StoredWh is { } stored ? ["Stored", $"{stored:0} Wh{endurance}"] : [];
    }

    /// <summary>Empty where each node is one plain generator or PV, since it would only repeat the table of nodes.</summary>
    public static string ResourceTable(FleetReport report)
    {
        var isPlain = report.Nodes.Values.All(
            node => node.Resources is [] or [{ Kind: ResourceKind.Pv or ResourceKind.Generator, Unit: null }]);
        var rows = report.Nodes.SelectMany(node => node.Value.Resources.Select(resource => Row(node.Key, resource)));
        return isPlain ? "" : Terminal.Columns(rows.Prepend(["Resource", "Kind", "Reference", "Measured", "Charge", "State"]));
    }

    private static string Response(FleetStatus fleet) =>
        $"{Terminal.Watts(fleet.ResponseW)}, asked {Terminal.Watts(fleet.ResponseAskedW)}; in hand {Terminal.Watts(fleet.ResponseUpW)} up "
        + $"and {Terminal.Watts(fleet.ResponseDownW)} down. {fleet.FrequencyFault}";

    private static string[] Row(string node, ResourceStatus resource)
    {
        var charge = resource.SocPercent is { } percent ? $"{percent:0.#} %" : "unknown";
        return
        [
            $"{node}/{resource.Name}",
            Terminal.Word(resource.Kind),
            Terminal.Watts(resource.ReferenceW),
            Terminal.Watts(resource.MeasuredW),
            resource.Kind == ResourceKind.Battery ? charge : "",
            resource.Unit is { } unit ? Terminal.Word(unit.State) : "",
        ];
    }

    /// <summary>With its direction in a word, since meters disagree on the sign.</summary>
    private static string Flow(double? watts) => watts switch
    {
        >= 0.05 => $"export {Terminal.Watts(watts)}",
        <= -0.05 => $"import {Terminal.Watts(-watts)}",
        _ => Terminal.Watts(watts),
    };
}
