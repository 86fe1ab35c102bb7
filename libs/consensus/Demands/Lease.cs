namespace Apportion.Consensus.Demands;

/// <summary>The highest demand that a node has heard, with a deadline on the node's own monotonic clock.</summary>
internal sealed class Lease
{
    /// <summary>The rise that is always believed, so that the aggregator can outbid a stray number at once.</summary>
    private const long SmallRise = 1024;

    /// <summary><see cref="Demand.LimitNumber"/> allows one large rise in this time, or a flood would use up the numbers.</summary>
    private static readonly TimeSpan LargeRiseInterval = TimeSpan.FromSeconds(10);

    private Demand demand = new(0, null, [], TimeSpan.Zero);
    private long numberAtIntervalStart;
    private TimeSpan intervalEndsAt;

    public long Number => demand.Number;

    public IReadOnlyList<string> Entry => demand.Entry;

    public TimeSpan Deadline { get; private set; }

    public bool IsOff => demand.Watts is null;

    public double? WattsAt(TimeSpan now) => now < Deadline ? demand.Watts : null;

    public FrequencyCurve? CurveAt(TimeSpan now) => WattsAt(now) is null ? null : demand.FrequencyCurve;

    /// <summary>An expired demand is still passed on, without its curve, so that no late copy of it can start it again.</summary>
    public Demand At(TimeSpan now) =>
        demand with { TimeLeft = now < Deadline ? Deadline - now : TimeSpan.Zero, FrequencyCurve = CurveAt(now) };

    public void Hear(in Demand demand, TimeSpan now)
    {
        var deadline = now + demand.TimeLeft;
        if (demand.Number > Number)
        {
            this.demand = demand with { Number = LimitNumber(demand.Number, now) };
            Deadline = deadline;
        }
        else if (demand.Number == Number && deadline < Deadline)
        {
            // Time in transit only ever lengthens a lease, so the earliest deadline heard is the closest to the true one.
            Deadline = deadline;
        }
    }

    private long LimitNumber(long heard, TimeSpan now)
    {
        if (now >= intervalEndsAt)
        {
            numberAtIntervalStart = Number;
            intervalEndsAt = now + LargeRiseInterval;
        }

        return Math.Max(Demand.LimitNumber(heard, numberAtIntervalStart), Math.Min(heard, Number + SmallRise));
    }
}
