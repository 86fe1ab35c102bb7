using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>What the aggregator has to do. Whoever drives it acts on this in the order given here, and clears it.</summary>
public sealed class AggregatorOutput
{
    public List<Publication> Leases { get; } = [];

    /// <summary>To be stored before the <see cref="Reports"/> go out, so that no demand is acknowledged and then forgotten.</summary>
    public AggregatorState? State { get; internal set; }

    public List<Publication> Reports { get; } = [];

    public void Clear()
    {
        Leases.Clear();
        State = null;
        Reports.Clear();
    }
}
