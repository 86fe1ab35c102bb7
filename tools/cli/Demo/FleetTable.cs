using Apportion.Cli.Live;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;
using Spectre.Console;

namespace Apportion.Cli.Demo;

/// <summary>The nodes, and their total against the demand.</summary>
internal static class FleetTable
{
    private const int BarCells = 16;

    public static Table Of(FleetReport report, int maxRows)
    {
        var table = new Table().Border(TableBorder.Simple).AddColumns(
            new TableColumn("Node").Footer("[bold]Total[/]").NoWrap(),
            new TableColumn("State").Footer($"{report.NodesOnline} of {report.Nodes.Count} online").NoWrap(),
            new TableColumn("Reference").Footer($"[bold]{Watts(report.ReferenceW)}[/]").RightAligned().NoWrap(),
            new TableColumn("Measured").Footer($"[bold]{Watts(report.MeasuredW)}[/]").RightAligned().NoWrap(),
            new TableColumn("Of its maximum").Footer(Verdict(report) + Grid(report) + Lack(report)));

        // When not all fit, those in trouble come first.
        var hidden = Math.Max(0, report.Nodes.Count - maxRows);
        foreach (var (id, node) in report.Nodes.OrderBy(node => hidden > 0 ? Ease(node.Value) : 0).Take(maxRows))
        {
            table.AddRow(Markup.Escape(id), State(node.State), Watts(node.ReferenceW), Watts(node.MeasuredW), Detail(node));
        }

        return hidden > 0 ? table.AddRow("", $"and {hidden} more") : table;
    }

    // One decimal always, so that the columns hold still.
    private static string Watts(double? watts) => watts is { } known ? $"{Math.Round(known, 1) + 0.0:0.0} W" : "unknown";

    private static string State(NodeState state) => state switch
    {
        NodeState.Dispatching => "[green]dispatching[/]",
        NodeState.Fallback => "[yellow]fallback[/]",
        _ => "[red]offline[/]",
    };

    private static string Verdict(FleetReport report) => report.DemandW is null ? "no demand" : report.ShortfallW switch
    {
        >= 0.05 and var watts => $"demand [bold]{Terminal.Watts(report.DemandW)}[/], [red]{Terminal.Watts(watts)} short[/]",
        <= -0.05 and var watts => $"demand [bold]{Terminal.Watts(report.DemandW)}[/], [red]{Terminal.Watts(-watts)} over[/]",
        _ => $"demand [bold]{Terminal.Watts(report.DemandW)}[/]",
    };

    private static string Grid(FleetReport report) => report switch
    {
        { MeterFault: { } fault } => $"\n[red]{Markup.Escape(Terminal.Plain(fault))}[/]",
        { GridW: { } watts, TargetW: { } target } => $"\ngrid [bold]{Watts(watts)}[/], target {Watts(target)}",
        { GridW: { } watts } => $"\ngrid [bold]{Watts(watts)}[/]",
        _ => "",
    };

    private static string Lack(FleetReport report) => report switch
    {
        { NodesUnheard: > 0 } => $"\n[yellow]{Plural.Of(report.NodesUnheard, "node")} unheard[/]",
        _ when StatusText.MeasuredCaveat(report) is { } caveat => $"\n[yellow]measured {caveat}[/]",
        _ => "",
    };

    private static int Ease(NodeStatus node) =>
        node.State != NodeState.Dispatching || node.Resources.Any(resource => resource.Fault is not null) ? 0
        : Trouble(node) is "" ? 2
        : 1;

    private static string Trouble(NodeStatus node)
    {
        string?[] notes = [node.Reason, .. StatusText.ResourceNotes(node)];
        return string.Join(' ', notes.OfType<string>());
    }

    private static string Detail(NodeStatus node)
    {
        if (Trouble(node) is not "" and var trouble)
        {
            return Markup.Escape(Terminal.Plain(trouble));
        }

        var used = node is { ReferenceW: { } watts, MaxW: > 0 and var max } ? Math.Clamp(watts / max, 0, 1) : 0;
        var cells = (int)Math.Round(BarCells * used);
        var (colour, label) = node.Resources.Any(resource => resource.Kind == ResourceKind.Pv) ? ("yellow", " PV") : ("blue", "");
        var charges = node.Resources.Where(resource => resource.SocPercent is not null).Select(battery => $" {battery.SocPercent:0} %");
        return $"[{colour}]{new string('█', cells)}[/][grey]{new string('░', BarCells - cells)}[/]{label}{string.Concat(charges)}";
    }
}
