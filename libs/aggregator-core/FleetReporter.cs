using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating;

/// <summary>Adds the nodes' statuses up into <c>fleet/status</c> and the fleet's series.</summary>
internal sealed class FleetReporter(Topics topics, Journal journal)
{
    /// <summary>An event about a long list of nodes names this many and counts the rest.</summary>
    private const int NamesInEvent = 5;

    private IReadOnlyDictionary<string, NodeStatus> wereOnline = new Dictionary<string, NodeStatus>();
    private bool hasSiteSeries;
    private bool hasStorageSeries;
    private bool hasResponseSeries;

    public FleetStatus? Status { get; private set; }

    public static string ExplainDuplicates(IEnumerable<string> ids) =>
        $"Two processes run as node {string.Join(", ", ids)}, so the fleet's totals are unknown and may be wrong. Stop one, or rename it.";

    public Publication OfflineStatus(DateTimeOffset time) =>
        new(topics.FleetStatus, Json.Encode(new FleetStatus { Online = false, Entry = [], Time = time }), Delivery.Retained);

    /// <param name="header">The fields of the status that do not come from the nodes.</param>
    /// <param name="leasedWatts">What the fleet is asked for, which at a site with a meter or a limit is not the demand.</param>
    /// <param name="missingWatts">The part of that which is within the fleet's reach, but which no node will give.</param>
    /// <param name="serving">The partition that serves the demand. Null while the aggregator has not heard enough to tell.</param>
    public void Report(
        FleetStatus header, double? leasedWatts, double missingWatts, FleetTopology topology, Partition? serving, Instant now)
    {
        NoteChanges(topology.Online, now.Uptime);
        var resources = topology.Online.Values.SelectMany(node => node.Resources);
        var status = header with
        {
            NodesOnline = topology.Online.Count,
            NodesUnheard = topology.UnheardCount,
            NodesInFallback = topology.Online.Values.Count(node => node.State == NodeState.Fallback),
            DuplicateNodes = topology.Duplicates.Count > 0 ? topology.Duplicates : null,
            ResourcesUnmeasured = resources.Count(Totals.IsLeftOut),
        };

        if (Status?.DuplicateNodes is null && status.DuplicateNodes is { } duplicates)
        {
            journal.Note(EventKinds.DuplicateNode, ExplainDuplicates(duplicates), now.Uptime);
        }

        // A total that lacks an unheard node, or one of two with the same id, would look right and be too small, so it stays unknown.
        if (serving is not null && topology.UnheardCount == 0 && status.DuplicateNodes is null)
        {
            status = status with
            {
                ReferenceW = Totals.Rounded(topology.Online.Values.Sum(node => node.ReferenceW)),
                MeasuredW = Totals.Rounded(Totals.MeasuredWatts(resources)),
                ShortfallW = Totals.Rounded(ShortfallWatts(leasedWatts, serving) + missingWatts),
                MinW = Totals.Rounded(serving.MinWatts),
                MaxW = Totals.Rounded(serving.MaxWatts),
            };
        }

        hasSiteSeries |= (status.GridW ?? status.ExportLimitW ?? status.ImportLimitW) is not null;
        hasStorageSeries |= status.StoredWh is not null || status.EnduranceS > 0;
        hasResponseSeries |= status.FrequencyHz is not null || status.FrequencyCurve is not null;
        Status = status;
    }

    /// <summary>Publishes what was last reported.</summary>
    public void Publish(Instant now, List<Publication> output)
    {
        output.Add(new Publication(topics.FleetStatus, Json.Encode(Status!), Delivery.Retained));
        output.Add(journal.Flush(SeriesOf(Status), now));
    }

    public void Stop(Instant now, List<Publication> output)
    {
        journal.Note(EventKinds.Stopped, "The aggregator stopped. Nodes serve the demand until its lease runs out.", now.Uptime);
        output.Add(journal.Flush(SeriesOf(null), now));
        output.Add(OfflineStatus(now.Wall));
    }

    private static double ShortfallWatts(double? demandWatts, Partition serving)
    {
        if (demandWatts is not { } watts)
        {
            return 0;
        }

        var reachableWatts = Math.Min(Math.Max(watts, serving.MinWatts), serving.MaxWatts);
        return watts - reachableWatts;
    }

    private static Dictionary<string, double?> FleetSeriesOf(FleetStatus? status) => new()
    {
        [SeriesNames.Demand] = status?.DemandW,
        [SeriesNames.Reference] = status?.ReferenceW,
        [SeriesNames.Measured] = status?.MeasuredW,
        [SeriesNames.Shortfall] = status?.ShortfallW,
        [SeriesNames.NodesOnline] = status is { Online: true } ? status.NodesOnline : null,
        [SeriesNames.ResourcesUnmeasured] = status is { Online: true } ? status.ResourcesUnmeasured : null,
    };

    private static string Abbreviate(string[] nodes) => nodes.Length > NamesInEvent + 1
        ? $"{string.Join(", ", nodes[..NamesInEvent])} and {nodes.Length - NamesInEvent} more"
        : string.Join(", ", nodes);

    /// <summary>A fleet that has never had a meter or a limit does not fill its history with series that say nothing.</summary>
    private Dictionary<string, double?> SeriesOf(FleetStatus? status)
    {
        var series = FleetSeriesOf(status);
        if (hasSiteSeries)
        {
            series[SeriesNames.Grid] = status?.GridW;
            series[SeriesNames.Target] = status?.TargetW;
            series[SeriesNames.ExportLimit] = status?.ExportLimitW;
            series[SeriesNames.ImportLimit] = status?.ImportLimitW;
            series[SeriesNames.OtherLoad] = status?.OtherLoadW;
        }

        if (hasStorageSeries)
        {
            series[SeriesNames.Stored] = status?.StoredWh;
            series[SeriesNames.Endurance] = status?.EnduranceS;
        }

        if (hasResponseSeries)
        {
            series[SeriesNames.Frequency] = status?.FrequencyHz;
            series[SeriesNames.ResponseAsked] = status?.ResponseAskedW;
            series[SeriesNames.Response] = status?.ResponseW;
            series[SeriesNames.ResponseUp] = status?.ResponseUpW;
            series[SeriesNames.ResponseDown] = status?.ResponseDownW;
        }

        return series;
    }

    private void NoteChanges(IReadOnlyDictionary<string, NodeStatus> online, TimeSpan now)
    {
        string[] joined = [.. online.Keys.Where(id => !wereOnline.ContainsKey(id))];
        if (joined.Length > 0)
        {
            journal.Note(EventKinds.NodeOnline, $"Online: {Abbreviate(joined)}.", now);
        }

        string[] left = [.. wereOnline.Keys.Where(id => !online.ContainsKey(id))];
        if (left.Length > 0)
        {
            journal.Note(EventKinds.NodeOffline, $"Offline: {Abbreviate(left)}.", now);
        }

        wereOnline = online;
    }
}
