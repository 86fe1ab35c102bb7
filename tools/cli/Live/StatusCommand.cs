using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;
using Apportion.Hosting;

namespace Apportion.Cli.Live;

/// <summary>Shows what a running fleet is doing now.</summary>
internal static class StatusCommand
{
    public static Command Create()
    {
        var command = new Command("status", "Show what a running fleet and each of its nodes are doing.")
        {
            CommonOptions.Fleet, CommonOptions.Broker, FleetClient.Timeout, CommonOptions.Json,
        };
        command.SetAction(async (parsed, cancel) =>
        {
            await using var client = await FleetClient.ConnectAsync(
                parsed, topics => [topics.FleetStatus, topics.NodeStatus(Topics.Any)], cancel);
            var collector = new StatusCollector(client.Fleet, client.Topics);
            await client.ListenAsync(collector.Receive, cancel);
            var report = collector.Report(TimeProvider.System.GetUtcNow());
            parsed.Print(report, Text(report));
            return report.Online ? ExitCodes.Done : throw new OperationFailedException(client.NoAggregatorMessage);
        });
        return command;
    }

    public static string Text(FleetReport report) => $"{Summary(report)}\n\n{Table(report)}\n\n{SiteStatusText.ResourceTable(report)}";

    public static string Summary(FleetReport report)
    {
        if (!report.Online)
        {
            return $"Fleet {report.Fleet}: the aggregator is offline, so the demand and the totals are unknown.";
        }

        var until = report.DemandUntil is { } end ? $" until {Terminal.Time(end)}" : "";
        var unheard = report.NodesUnheard > 0 ? $", and {report.NodesUnheard} that only their neighbours hear" : "";
        var caveat = StatusText.MeasuredCaveat(report) is { } text ? $", {text}" : "";
        string[][] rows =
        [
            ["Fleet", $"{report.Fleet}: {report.NodesOnline} of {Plural.Of(report.Nodes.Count, "node")} online{unheard}"],
            ["Demand", report.DemandW is null ? "none" : Terminal.Watts(report.DemandW) + until + SiteStatusText.Source(report)],
            .. SiteStatusText.GridRows(report),
            ["Reference", Terminal.Watts(report.ReferenceW)],
            ["Measured", Terminal.Watts(report.MeasuredW) + caveat],
            ["Reach", report.MaxW is null ? "unknown" : $"{Terminal.Watts(report.MinW)} to {Terminal.Watts(report.MaxW)}"],
            report.ShortfallW switch
            {
                > 0 => ["Shortfall", Terminal.Watts(report.ShortfallW)],
                < 0 => ["Surplus", Terminal.Watts(-report.ShortfallW)],
                _ => [],
            },
            report.DuplicateNodes is { } ids ? ["Problem", $"two processes run as node {Terminal.Plain(string.Join(", ", ids))}"] : [],
            SiteStatusText.StoredRow(report),
            ["Entry", report.Entry.Count > 0 ? string.Join(", ", report.Entry) : "none"],
        ];
        return Terminal.Columns(rows.Where(row => row.Length > 0));
    }

    private static string Table(FleetReport report) => Terminal.Columns(report.Nodes
        .Select(node => Row(node.Key, node.Value))
        .Prepend(["Node", "State", "Reference", "Measured", "Links up", "Notes"]));

    private static string[] Row(string id, NodeStatus node)
    {
        string?[] notes =
        [
            node.Reason,
            .. node.Neighbours.Where(link => link.State != LinkState.Up).Select(link => $"link to {link.Id} {Terminal.Word(link.State)}"),
            .. StatusText.ResourceNotes(node),
        ];
        var links = node.State == NodeState.Offline
            ? ""
            : $"{node.Neighbours.Count(link => link.State == LinkState.Up)}/{node.Neighbours.Count}";
        var note = string.Join("; ", notes.OfType<string>().Select(text => text.TrimEnd('.')));
        return [id, Terminal.Word(node.State), Terminal.Watts(node.ReferenceW), Terminal.Watts(node.MeasuredW), links, note];
    }
}
