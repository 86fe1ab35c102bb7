using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>The I/O that the controller asks for. Its caller does it in the order given here, and then clears it.</summary>
public sealed class AggregatorOutput
{
    public List<Publication> Leases { get; } = [];

    /// <summary>The state to store before the <see cref="Reports"/> go out, so that no demand is acknowledged and then forgotten.</summary>
    public AggregatorState? State { get; internal set; }

    public List<Publication> Reports { get; } = [];

    public void Clear()
    {
        Leases.Clear();
        State = null;
        Reports.Clear();
    }
}
