using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating;

/// <summary>Adds the nodes up into <c>fleet/status</c> and the fleet's series.</summary>
internal sealed class FleetReporter(Topics topics, Journal journal)
{
    private IReadOnlyDictionary<string, NodeStatus> live = new Dictionary<string, NodeStatus>();

    public FleetStatus? Status { get; private set; }

    public Publication Farewell(DateTimeOffset time) =>
        new(topics.FleetStatus, Json.Encode(new FleetStatus { Online = false, Entry = [], Time = time }), Delivery.Retained);

    /// <param name="demand">The fields of the status that do not come from the nodes.</param>
    /// <param name="serving">Null while the aggregator has not heard enough to tell.</param>
    public void Report(FleetStatus demand, Census census, Part? serving, Instant now, List<Publication> output)
    {
        NoteChanges(census.Live, now.Uptime);
        var resources = census.Live.Values.SelectMany(node => node.Resources);
        Status = demand with
        {
            NodesOnline = census.Live.Count,
            NodesUnheard = census.Unheard,
            ResourcesUnmeasured = resources.Count(Totals.IsLeftOut),
        };
        if (serving is not null && census.Unheard == 0)
        {
            var reachable = demand.DemandW is { } watts ? Math.Min(Math.Max(watts, serving.MinWatts), serving.MaxWatts) : (double?)null;
            Status = Status with
            {
                ReferenceW = Totals.Rounded(census.Live.Values.Sum(node => node.ReferenceW)),
                MeasuredW = Totals.Rounded(Totals.MeasuredWatts(resources)),
                ShortfallW = Totals.Rounded(demand.DemandW - reachable ?? 0),
                MinW = Totals.Rounded(serving.MinWatts),
                MaxW = Totals.Rounded(serving.MaxWatts),
            };
        }

        output.Add(new Publication(topics.FleetStatus, Json.Encode(Status), Delivery.Retained));
        output.Add(journal.Flush(SeriesOf(Status), now));
    }

    public void Stop(Instant now, List<Publication> output)
    {
        journal.Note(EventKinds.Stopped, "The aggregator stopped. Nodes serve the demand until its lease runs out.", now.Uptime);
        output.Add(journal.Flush(SeriesOf(null), now));
        output.Add(Farewell(now.Wall));
    }

    private static Dictionary<string, double?> SeriesOf(FleetStatus? status) => new()
    {
        [SeriesNames.Demand] = status?.DemandW,
        [SeriesNames.Reference] = status?.ReferenceW,
        [SeriesNames.Measured] = status?.MeasuredW,
        [SeriesNames.Shortfall] = status?.ShortfallW,
        [SeriesNames.NodesOnline] = status is { Online: true } ? status.NodesOnline : null,
        [SeriesNames.ResourcesUnmeasured] = status is { Online: true } ? status.ResourcesUnmeasured : null,
    };

    private void NoteChanges(IReadOnlyDictionary<string, NodeStatus> live, TimeSpan now)
    {
        Note(EventKinds.NodeOnline, "Online", [.. live.Keys.Where(id => !this.live.ContainsKey(id))]);
        Note(EventKinds.NodeOffline, "Offline", [.. this.live.Keys.Where(id => !live.ContainsKey(id))]);
        this.live = live;

        void Note(string kind, string word, string[] nodes)
        {
            const int Named = 5;
            if (nodes.Length > 0)
            {
                var others = nodes.Length > Named + 1 ? $" and {nodes.Length - Named} more" : "";
                journal.Note(kind, $"{word}: {string.Join(", ", others == "" ? nodes : nodes[..Named])}{others}.", now);
            }
        }
    }
}
