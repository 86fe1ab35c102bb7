using Apportion.Consensus.Demands;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Contracts.Text;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating;

/// <summary>The grid's frequency and the fleet's response to it, from the nodes' statuses at one moment.</summary>
/// <remarks>The nodes respond by themselves. The aggregator only needs to know, so that it does not take the response for a miss.</remarks>
internal sealed class FleetResponse
{
    private readonly IReadOnlyList<NodeStatus> online = [];
    private readonly Partition? serving;
    private readonly bool hearsAll;

    /// <summary>A node of an earlier release, which would lose its links if its neighbours sent it a curve.</summary>
    private readonly string? olderNode;

    /// <param name="serving">Null while the aggregator has not heard enough to tell.</param>
    public FleetResponse(FleetTopology topology, Partition? serving)
    {
        this.serving = serving;
        online = [.. topology.Online.Values];
        hearsAll = serving is not null && topology.UnheardCount == 0 && topology.Duplicates.Count == 0;
        olderNode = topology.Online.FirstOrDefault(node => !(node.Value.LinkVersion >= LinkCodec.ExtendedVersion)).Key;
        FrequencyHz = MedianHz(online.Where(CanUseItsFrequency)) ?? MedianHz(online);
    }

    private FleetResponse()
    {
    }

    /// <summary>Before any node is heard.</summary>
    public static FleetResponse Unknown { get; } = new();

    /// <summary>The median of the nodes' frequencies, so that one wrong instrument does not move it.</summary>
    /// <remarks>Those at which the curve does not apply count only if there are no others, or 50 Hz and 60 Hz would make 55 Hz.</remarks>
    public double? FrequencyHz { get; }

    /// <summary>Whether every node that is heard can read a link message with a curve.</summary>
    public bool MayLeaseCurve => olderNode is null;

    /// <summary>What the serving partition adds to its lease. Nodes that are not heard are taken to measure what the others do.</summary>
    public double Watts => hearsAll && serving is not null
        ? serving.Nodes.Values.Sum(node => node.ResponseW ?? 0)
        : online.MaxBy(node => node.DemandNumber)?.FrequencyCurve?.WattsAt(FrequencyHz) ?? 0;

    /// <summary>What the references of the serving partition add up to under a lease, as far as they reach it.</summary>
    public double? WithResponse(double? leasedWatts)
    {
        if (leasedWatts is not { } watts || serving is null || !online.Any(node => node.FrequencyCurve is not null))
        {
            return leasedWatts;
        }

        var plainWatts = hearsAll ? new WattRange(serving.MinWatts, serving.MaxWatts).Clamp(watts) : watts;
        return plainWatts + Watts;
    }

    /// <summary>What the serving partition could add to a response, and does not, while some node has no usable frequency.</summary>
    /// <remarks>Otherwise it is 0, since nodes that measure the frequency at different moments differ a little from the median.</remarks>
    public double MissingWatts(double leasedWatts, double askedWatts)
    {
        if (serving is null || serving.Nodes.Values.All(node => node.FrequencyFault is null))
        {
            return 0;
        }

        var reach = new WattRange(serving.MinWatts, serving.MaxWatts);
        return reach.Clamp(leasedWatts + askedWatts) - reach.Clamp(leasedWatts) - Watts;
    }

    /// <param name="curve">As it was asked for, and so not yet held within the limits.</param>
    public FleetStatus AddTo(FleetStatus status, FrequencyCurve? curve)
    {
        status = status with { FrequencyHz = FrequencyHz };
        if (curve is null)
        {
            return status;
        }

        return status with
        {
            FrequencyCurve = curve,
            FrequencyFault = Fault(),
            ResponseAskedW = Totals.Rounded(curve.WattsAt(FrequencyHz)),
            ResponseW = Total(node => node.ResponseW),
            ResponseUpW = Total(node => node.ResponseUpW),
            ResponseDownW = Total(node => node.ResponseDownW),
        };
    }

    private static bool CanUseItsFrequency(NodeStatus node) => node.FrequencyHz is { } hz && node.FrequencyCurve?.AppliesAt(hz) != false;

    private static double? MedianHz(IEnumerable<NodeStatus> nodes)
    {
        double[] sorted = [.. nodes.Select(node => node.FrequencyHz).OfType<double>().Order()];
        return sorted.Length == 0 ? null : Math.Round((sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2, 6);
    }

    private double? Total(Func<NodeStatus, double?> part) => hearsAll ? Totals.Rounded(online.Sum(node => part(node) ?? 0)) : null;

    private string? Fault()
    {
        if (olderNode is not null)
        {
            return $"Node {olderNode} runs a release without frequency response, so the whole fleet serves the plain demand. Upgrade it.";
        }

        var lacking = online.Count(node => node.FrequencyFault is not null);
        return lacking > 0 ? $"The response lacks the part of {Plural.Of(lacking, "node")} without a usable frequency." : null;
    }
}
