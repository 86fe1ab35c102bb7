using System.ComponentModel;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

// The names that programs written against the first release use.
public sealed partial class AggregatorController
{
    [EditorBrowsable(EditorBrowsableState.Never)]
    public bool HasOrder => HasOperatorDemand;

    [EditorBrowsable(EditorBrowsableState.Never)]
    public Publication Farewell(DateTimeOffset time) => LastWill(time);

    [EditorBrowsable(EditorBrowsableState.Never)]
    public void Lost() => Disconnected();
}
