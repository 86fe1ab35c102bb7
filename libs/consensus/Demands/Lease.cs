namespace Apportion.Consensus.Demands;

/// <summary>The highest demand that a node has heard, with a deadline on the node's own monotonic clock.</summary>
internal sealed class Lease
{
    private Demand demand = new(0, null, [], TimeSpan.Zero);

    public long Number => demand.Number;

    public IReadOnlyList<string> Entry => demand.Entry;

    public TimeSpan Deadline { get; private set; }

    public bool IsOff => demand.Watts is null;

    public double? WattsAt(TimeSpan now) => now < Deadline ? demand.Watts : null;

    /// <summary>An expired demand is still passed on, so that no late copy of it can start it again.</summary>
    public Demand At(TimeSpan now) => demand with { TimeLeft = now < Deadline ? Deadline - now : TimeSpan.Zero };

    public void Hear(in Demand demand, TimeSpan now)
    {
        var deadline = now + demand.TimeLeft;
        if (demand.Number > Number)
        {
            this.demand = demand with { Number = Demand.LimitNumber(demand.Number, Number) };
            Deadline = deadline;
        }
        else if (demand.Number == Number && deadline < Deadline)
        {
            // Time in transit only ever lengthens a lease, so the earliest deadline heard is the closest to the true one.
            Deadline = deadline;
        }
    }
}
