namespace Apportion.Control.Aggregating.Redundancy;

/// <summary>Cuts the leader's state into parts that fit a payload, and puts them together at a standby.</summary>
internal sealed class StateCopies
{
    private const int PartBytes = 32 * 1024;

    /// <summary>Room for the most demands and ids that a state can hold.</summary>
    private const int MaxParts = 128;

    /// <summary>Two clocks that seem to differ by less than this may both be right, and the copy merely delayed.</summary>
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromSeconds(3);

    private readonly List<StatePart> parts = [];

    public static IEnumerable<StatePart> Split(AggregatorState state, string copyId, Instant now)
    {
        byte[][] chunks = [.. state.Encode().Chunk(PartBytes)];
        return chunks.Select((chunk, index) => new StatePart(copyId, now.Wall, index, chunks.Length, chunk));
    }

    /// <returns>The state, with its times by this machine's clock, once its last part has come. Else null.</returns>
    public AggregatorState? Add(StatePart part, Instant now)
    {
        if (part.Index == 0)
        {
            parts.Clear();
        }

        if (part.Index != parts.Count || part.Count > MaxParts || parts.Exists(other => other.CopyId != part.CopyId))
        {
            parts.Clear();
            return null;
        }

        parts.Add(part);
        if (parts.Count < part.Count)
        {
            return null;
        }

        byte[] whole = [.. parts.SelectMany(each => each.Data)];
        parts.Clear();
        if (!AggregatorState.TryDecode(whole, out var state, out _))
        {
            return null;
        }

        var clockAhead = now.Wall - part.Time;
        return clockAhead.Duration() > ClockTolerance ? Shifted(state, clockAhead) : state;
    }

    /// <summary>A demand that has 600 s left at the leader has 600 s left here, whatever the two clocks read.</summary>
    private static AggregatorState Shifted(AggregatorState state, TimeSpan by)
    {
        return state with
        {
            Orders = [.. state.Orders.Select(order => order with { Start = Shift(order.Start), Until = Shift(order.Until) })],
            Signal = state.Signal is { } signal ? signal with { Started = Shift(signal.Started) } : null,
            Limits = state.Limits is { } limits ? limits with { Export = ShiftEnd(limits.Export), Import = ShiftEnd(limits.Import) } : null,
        };

        DateTimeOffset Shift(DateTimeOffset time) =>
            new(Math.Clamp(time.UtcTicks + by.Ticks, 0, DateTimeOffset.MaxValue.UtcTicks), TimeSpan.Zero);

        SavedLimit? ShiftEnd(SavedLimit? limit) => limit is null ? null : limit with { Until = Shift(limit.Until) };
    }
}
