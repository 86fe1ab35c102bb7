using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;

namespace Apportion.Cli.Live;

/// <summary>The phrases that <c>status</c> and the demo's table share.</summary>
internal static class StatusText
{
    /// <summary>What the measured total leaves out, as in "without 2 silent converters". Null if it is complete or unknown.</summary>
    public static string? MeasuredCaveat(FleetStatus fleet) => fleet is { MeasuredW: not null, ResourcesUnmeasured: > 0 }
        ? $"without {Plural.Of(fleet.ResourcesUnmeasured, "silent converter")}"
        : null;

    /// <summary>As in "export 3680 W, import 15000 W". Null without a limit.</summary>
    public static string? Limits(double? exportWatts, double? importWatts) => (exportWatts, importWatts) switch
    {
        (null, null) => null,
        (_, null) => $"export {Terminal.Watts(exportWatts)}",
        (null, _) => $"import {Terminal.Watts(importWatts)}",
        _ => $"export {Terminal.Watts(exportWatts)}, import {Terminal.Watts(importWatts)}",
    };

    /// <summary>The faults of a node's resources and their warnings, each after the resource's name, and any lack of a frequency.</summary>
    public static IEnumerable<string> ResourceNotes(NodeStatus node) =>
    [
        .. node.Resources.Where(resource => resource.Fault is not null).Select(resource => $"{resource.Name}: {resource.Fault}"),
        .. node.Resources.Where(resource => resource.Warning is not null).Select(resource => $"{resource.Name}: {resource.Warning}"),
        .. node.FrequencyFault is { } fault ? [fault] : Array.Empty<string>(),
    ];
}
