using Apportion.Consensus;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Judges what operators ask for, and knows which demand holds when. One that starts replaces the one that runs.</summary>
internal sealed class OrderBook
{
    public const int MaxScheduled = 256;
    public const int MaxIds = 1024;

    private static readonly TimeSpan DefaultDuration = TimeSpan.FromHours(1);
    private static readonly TimeSpan Horizon = TimeSpan.FromDays(3660);

    private static readonly TimeSpan Overlap = TimeSpan.FromSeconds(2);

    /// <summary>One wall time, turned into an uptime at two moments, differs by this at most.</summary>
    private static readonly TimeSpan Resolution = TimeSpan.FromMilliseconds(50);

    private readonly List<Order> scheduled = [];
    private readonly List<UsedId> ids = [];

    public OrderBook(AggregatorState? saved, Instant now)
    {
        ids.AddRange(saved?.Ids ?? []);
        scheduled.AddRange(saved?.Orders.Select(order => Timed(order.Id, order.Watts, new(order.Start, order.Until), now)) ?? []);
        if (saved?.FirstIsRunning == true && scheduled is [var running, ..])
        {
            // A Pi may boot with its clock in the past. What was running then runs on, for no longer than it had left.
            var early = Times.Latest(running.StartAt - now.Uptime, TimeSpan.Zero);
            Running = running with { StartAt = running.StartAt - early, EndAt = running.EndAt - early };
            scheduled.RemoveAt(0);
        }
    }

    public Order? Running { get; private set; }

    public IReadOnlyList<UsedId> Ids => ids;

    public TimeSpan DueAt =>
        Times.Earliest(Running?.EndAt ?? TimeSpan.MaxValue, scheduled is [var next, ..] ? next.StartAt : TimeSpan.MaxValue);

    /// <summary>
    /// When the fleet may let go. A demand that another follows is lent a little longer, so that there is no gap between them.
    /// </summary>
    public TimeSpan LendUntil(bool anotherIsPlayed) =>
        Running is not { EndAt: var end } ? TimeSpan.MaxValue
        : anotherIsPlayed || (scheduled is [{ Watts: not null } next, ..] && next.StartAt <= end + Resolution) ? end + Overlap
        : end;

    public DemandResult Submit(DemandRequest request, bool retained, Instant now)
    {
        if (Objection(request, retained, now) is { } reason)
        {
            return new DemandResult { Accepted = false, Id = request.Id, Reason = reason };
        }

        var (start, until) = Span(request, now);
        var order = Timed(request.Id, request.Watts, new(start, until), now);
        order = order with
        {
            StartAt = Times.Latest(order.StartAt, now.Uptime),
            ByTheClock = (request.Start ?? request.Until) is null ? null : order.ByTheClock,
        };
        if (order.Watts is null && order.StartAt == now.Uptime)
        {
            // Whoever says "off" expects the fleet to stay off.
            scheduled.Clear();
        }

        // Timed at one moment, equal starts are exactly equal, and the newer demand takes the older one's place.
        Retime(now);
        scheduled.RemoveAll(other => other.StartAt == order.StartAt);
        for (var i = 0; i < scheduled.Count && order.StartAt == now.Uptime; i++)
        {
            scheduled[i] = scheduled[i].StartAt > now.Uptime ? scheduled[i] with { OvertakenAt = now.Uptime } : scheduled[i];
        }

        scheduled.Insert(scheduled.FindLastIndex(other => other.StartAt < order.StartAt) + 1, order);
        Remember(request.Id, retained);
        return new() { Accepted = true, Id = request.Id, Watts = request.Watts, Start = start, Until = order.Watts is null ? null : until };
    }

    /// <returns>Whether a demand started or ended.</returns>
    public bool Advance(TimeSpan now)
    {
        var changed = now >= DueAt;
        while (scheduled is [var next, ..] && next.StartAt <= (now >= Running?.EndAt ? now + Resolution : now))
        {
            Running = next;
            scheduled.RemoveAt(0);
        }

        if (now >= Running?.EndAt)
        {
            Running = null;
        }

        return changed;
    }

    /// <summary>What waits follows the new clock. What runs may end sooner by it, and never later.</summary>
    public void ClockStepped(Instant now)
    {
        Retime(now);
        if (Running is { ByTheClock.Until: var until })
        {
            Running = Running with { EndAt = Times.Earliest(Running.EndAt, now.UptimeAt(until)) };
        }
    }

    /// <summary>The running demand is stored as starting now, so that its length is the time that it has left.</summary>
    public SavedOrder[] Save(Instant now) =>
    [
        .. from order in scheduled.Prepend(Running).OfType<Order>()
           let window = order.ByTheClock ?? new(now.WallAt(order.StartAt), now.WallAt(order.EndAt))
           let start = order == Running ? window.Until - (order.EndAt - now.Uptime) : window.Start
           select new SavedOrder(order.Id, order.Watts, start, window.Until),
    ];

    private static Order Timed(string? id, double? watts, Window window, Instant now) =>
        new(id, watts, now.UptimeAt(window.Start), now.UptimeAt(window.Until), window);

    private static Window Span(DemandRequest request, Instant now)
    {
        var start = request.Start ?? now.Wall;
        return new(start, request.Until ?? start + (request.Duration ?? DefaultDuration));
    }

    private void Retime(Instant now)
    {
        for (var i = 0; i < scheduled.Count; i++)
        {
            if (scheduled[i] is { ByTheClock: { } window } order && order.StartAt > now.Uptime)
            {
                scheduled[i] = order with { StartAt = now.UptimeAt(window.Start), EndAt = now.UptimeAt(window.Until) };
            }
        }

        scheduled.RemoveAll(order => order.StartAt < order.OvertakenAt);
    }

    private string? Objection(DemandRequest request, bool retained, Instant now)
    {
        if (retained && (request.Id is null || request.Until is null))
        {
            return "A retained demand needs an id and an until, or it would come back after every restart. Publish it without retain.";
        }

        if (ids.Exists(used => used.Id == request.Id))
        {
            return "A demand with this id has been accepted before, and an id counts once.";
        }

        if (request.Start - now.Wall > Horizon || request.Until - now.Wall > Horizon || request.Duration > Horizon)
        {
            return "It reaches more than ten years ahead.";
        }

        var (start, until) = Span(request, now);
        return until <= now.Wall
            ? $"It ended at {UtcTimeConverter.Format(until)}, and the aggregator's clock reads {UtcTimeConverter.Format(now.Wall)}."
            : until <= start ? "It ends before it starts."
            : start > now.Wall && scheduled.Count(other => other.ByTheClock?.Start != start) >= MaxScheduled
                ? $"{MaxScheduled} demands are waiting already, which is the limit."
            : null;
    }

    private void Remember(string? id, bool retained)
    {
        if (id is null)
        {
            return;
        }

        if (ids.Count >= MaxIds)
        {
            // A broker retains one message on a topic, so only the newest retained id can come back.
            ids.RemoveAt(ids.FindLastIndex(used => used.Retained) == 0 ? 1 : 0);
        }

        ids.Add(new UsedId(id, retained));
    }
}
