using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Nodes.Resources;

namespace Apportion.Control.Nodes;

/// <summary>Adds the frequency, and the node's part of the response to it, to the node's status and series.</summary>
internal sealed class FrequencyReporter(GridFrequency frequency, ConsensusNode consensus, LocalResources resources, Journal journal)
{
    private string? notedFault;
    private bool hasSeries;

    /// <summary>A node that controls nothing has no use for a frequency.</summary>
    private string? Fault => consensus.FrequencyCurve is { } curve && resources.Setpoints.Count > 0 ? frequency.FaultWith(curve) : null;

    public bool HasNewsSince(NodeStatus? status) => consensus.FrequencyCurve != status?.FrequencyCurve || Fault != notedFault;

    public NodeStatus AddTo(NodeStatus status, TimeSpan now)
    {
        NoteFault(now);

        // Rounding keeps the noise of a converter's 32-bit floats out of what people read.
        double? hz = frequency.Hz is { } known ? Math.Round(known, 5) : null;
        status = status with { FrequencyHz = hz, FrequencyCurve = consensus.FrequencyCurve, FrequencyFault = Fault };
        hasSeries |= status.FrequencyHz is not null || status.FrequencyCurve is not null;
        if (status.FrequencyCurve is null)
        {
            return status;
        }

        if (consensus.Dispatch is not { Watts: { } watts, Response: { } range })
        {
            return status with { ResponseW = 0, ResponseUpW = 0, ResponseDownW = 0 };
        }

        var plainWatts = Achievable(range.PlainWatts);
        return status with
        {
            ResponseW = Totals.Rounded(Achievable(watts) - plainWatts),
            ResponseUpW = Totals.Rounded(Math.Max(0, Achievable(range.MaxWatts) - plainWatts)),
            ResponseDownW = Totals.Rounded(Math.Max(0, plainWatts - Achievable(range.MinWatts))),
        };
    }

    /// <summary>A node that has never had a frequency or a curve does not fill its history with series that say nothing.</summary>
    public void AddSeries(NodeStatus status, Dictionary<string, double?> series)
    {
        if (hasSeries)
        {
            series[SeriesNames.Frequency] = status.FrequencyHz;
            series[SeriesNames.Response] = status.ResponseW;
        }
    }

    /// <summary>A decision is of an earlier offer, which may be more than the node can give now.</summary>
    private double Achievable(double netWatts) => resources.Bounds.Clamp(netWatts - resources.HandoverWatts);

    private void NoteFault(TimeSpan now)
    {
        var fault = Fault;
        if (fault is not null && fault != notedFault)
        {
            journal.Note(EventKinds.FrequencyFault, fault, now);
        }
        else if (fault is null && notedFault is not null && consensus.FrequencyCurve is not null)
        {
            journal.Note(EventKinds.FrequencyRecovered, "It has a frequency, and follows the curve.", now);
        }

        notedFault = fault;
    }
}
