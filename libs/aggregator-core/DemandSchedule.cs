using Apportion.Consensus;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>Validates operators' demands, and knows which of them holds when. A demand that starts replaces the one that runs.</summary>
/// <remarks>
/// Demands run on the monotonic clock, because the wall clock of a Pi may be wrong at boot and step later. A demand whose times were given
/// on the wall clock keeps those too. Say the clock reads 11:00 when it is really 12:00, and an operator asks for 7000 W for 600 s and for
/// 3000 W from 12:30. When the clock is corrected, the 7000 W still end 600 s after they began, and the 3000 W move up to start in 30
/// minutes instead of 90. A step can shorten the running demand, but it never lengthens it or brings an ended one back.
/// </remarks>
internal sealed class DemandSchedule
{
    public const int MaxPending = 256;

    public static readonly TimeSpan DefaultDuration = TimeSpan.FromHours(1);
    public static readonly TimeSpan Horizon = TimeSpan.FromDays(3660);

    /// <summary>How long the lease of a demand outlasts it when another follows, so that power does not dip between the two.</summary>
    public static readonly TimeSpan LeaseOverlap = TimeSpan.FromSeconds(2);

    /// <summary>One wall time that is converted to an uptime at two moments gives results that differ by this much at most.</summary>
    private static readonly TimeSpan ClockTolerance = TimeSpan.FromMilliseconds(50);

    /// <summary>The demands that have not started, in the order of their starts.</summary>
    private readonly List<ScheduledDemand> pending = [];
    private readonly UsedIds usedIds;

    public DemandSchedule(AggregatorState? saved, Instant now)
    {
        usedIds = new UsedIds(saved?.Ids ?? []);
        foreach (var demand in saved?.Orders ?? [])
        {
            pending.Add(ScheduledDemand.Of(demand, now));
        }

        if (saved is { FirstIsRunning: true } && Next is { } first)
        {
            // A Pi may boot with its clock in the past. The demand that was running then runs on, for no longer than it had left.
            var clockBehind = Times.Latest(first.StartAt - now.Uptime, TimeSpan.Zero);
            Running = first with { StartAt = first.StartAt - clockBehind, EndAt = first.EndAt - clockBehind };
            pending.RemoveAt(0);
        }
    }

    public ScheduledDemand? Running { get; private set; }

    /// <summary>When the running demand ends or the next one starts.</summary>
    public TimeSpan DueAt => Times.Earliest(Running?.EndAt ?? TimeSpan.MaxValue, Next?.StartAt ?? TimeSpan.MaxValue);

    private ScheduledDemand? Next => pending.FirstOrDefault();

    /// <summary>The time beyond which no lease of the running demand may reach.</summary>
    /// <param name="anotherFollows">Whether a lower layer takes over when the running demand ends.</param>
    public TimeSpan LeaseLimit(bool anotherFollows)
    {
        if (Running is null)
        {
            return TimeSpan.MaxValue;
        }

        var demandFollows = Next is { IsOff: false } next && next.StartAt <= Running.EndAt + ClockTolerance;
        return anotherFollows || demandFollows ? Running.EndAt + LeaseOverlap : Running.EndAt;
    }

    public DemandResult Submit(DemandRequest request, bool retained, Instant now)
    {
        if (Validate(request, retained, now) is { } reason)
        {
            return new DemandResult { Accepted = false, Id = request.Id, Reason = reason };
        }

        if (request.Id is not null)
        {
            usedIds.Add(request.Id, retained);
        }

        if (request.IsResume)
        {
            Running = null;
            pending.Clear();
            return new DemandResult { Accepted = true, Id = request.Id, Start = now.Wall, Resumed = true };
        }

        var times = TimesOf(request, now);
        var namesWallTime = request.Start is not null || request.Until is not null;
        var startAt = Times.Latest(now.UptimeAt(times.Start), now.Uptime);
        var demand = new ScheduledDemand(request.Id, request.Watts, startAt, now.UptimeAt(times.Until), namesWallTime ? times : null);
        Insert(demand with { FrequencyCurve = request.FrequencyCurve }, now);
        var until = demand.IsOff ? (DateTimeOffset?)null : times.Until;
        return new DemandResult
        {
            Accepted = true,
            Id = request.Id,
            Watts = request.Watts,
            FrequencyCurve = request.FrequencyCurve,
            Start = times.Start,
            Until = until,
        };
    }

    /// <returns>Whether a demand started or ended.</returns>
    public bool Advance(TimeSpan now)
    {
        var changed = now >= DueAt;
        while (Next is { } next && IsDue(next, now))
        {
            Running = next;
            pending.RemoveAt(0);
        }

        if (HasRunningEnded(now))
        {
            Running = null;
        }

        return changed;
    }

    /// <summary>Pending demands follow the new clock. The running demand may end sooner by it, but never later.</summary>
    public void ClockStepped(Instant now)
    {
        FollowWallClock(now);
        if (Running is { WallTimes: { } times })
        {
            Running = Running with { EndAt = Times.Earliest(Running.EndAt, now.UptimeAt(times.Until)) };
        }
    }

    public UsedId[] SaveIds() => usedIds.Save();

    /// <summary>The running demand comes first. It is stored as starting now, so that its length is the time that it has left.</summary>
    public List<SavedOrder> SaveDemands(Instant now)
    {
        List<SavedOrder> saved = [];
        if (Running is not null)
        {
            var until = WallTimesOf(Running, now).Until;
            var timeLeft = Running.EndAt - now.Uptime;
            saved.Add(Running.Save(until - timeLeft, until));
        }

        foreach (var demand in pending)
        {
            var times = WallTimesOf(demand, now);
            saved.Add(demand.Save(times.Start, times.Until));
        }

        return saved;
    }

    private static WallInterval WallTimesOf(ScheduledDemand demand, Instant now) =>
        demand.WallTimes ?? new(now.WallAt(demand.StartAt), now.WallAt(demand.EndAt));

    private static WallInterval TimesOf(DemandRequest request, Instant now)
    {
        var start = request.Start ?? now.Wall;
        var duration = request.Duration ?? DefaultDuration;
        return new(start, request.Until ?? start + duration);
    }

    private bool HasRunningEnded(TimeSpan now) => Running is not null && now >= Running.EndAt;

    /// <summary>A demand that is meant to start as the running one ends may be timed a little later. It starts with no gap.</summary>
    private bool IsDue(ScheduledDemand demand, TimeSpan now) => demand.StartAt <= (HasRunningEnded(now) ? now + ClockTolerance : now);

    private void Insert(ScheduledDemand demand, Instant now)
    {
        var startsNow = demand.StartAt == now.Uptime;
        if (demand.IsOff && startsNow)
        {
            // An operator who says off expects the fleet to stay off.
            pending.Clear();
        }

        // Starts that are converted at one moment compare exactly, so the newer demand can replace an older one with the same start.
        FollowWallClock(now);
        pending.RemoveAll(other => other.StartAt == demand.StartAt);
        if (startsNow)
        {
            // A demand that has waited is timed from when it was sent, which may be before an older one was accepted.
            pending.RemoveAll(other => other.StartsAtOnce);
            MarkOvertaken(now.Uptime);
        }

        pending.Insert(pending.FindLastIndex(other => other.StartAt < demand.StartAt) + 1, demand with { StartsAtOnce = startsNow });
    }

    private void MarkOvertaken(TimeSpan now)
    {
        for (var i = 0; i < pending.Count; i++)
        {
            if (pending[i].StartAt > now)
            {
                pending[i] = pending[i] with { OvertakenAt = now };
            }
        }
    }

    /// <summary>Converts the wall times of the pending demands to uptimes again, by the clock as it reads now.</summary>
    private void FollowWallClock(Instant now)
    {
        for (var i = 0; i < pending.Count; i++)
        {
            if (pending[i].WallTimes is { } times && pending[i].StartAt > now.Uptime)
            {
                pending[i] = pending[i] with { StartAt = now.UptimeAt(times.Start), EndAt = now.UptimeAt(times.Until) };
            }
        }

        pending.RemoveAll(demand => demand.StartAt < demand.OvertakenAt);
    }

    /// <returns>Why the demand is refused, or null if it is accepted.</returns>
    private string? Validate(DemandRequest request, bool retained, Instant now)
    {
        if (retained && (request.Id is null || request.Until is null))
        {
            return "A retained demand needs an id and an until, or it would come back after every restart. Publish it without retain.";
        }

        if (usedIds.Contains(request.Id))
        {
            return "A demand with this id has been accepted before, and an id counts once.";
        }

        if (request.Start - now.Wall > Horizon || request.Until - now.Wall > Horizon || request.Duration > Horizon)
        {
            return "It reaches more than ten years ahead.";
        }

        var (start, until) = TimesOf(request, now);
        if (until <= now.Wall)
        {
            return $"It ended at {UtcTimeConverter.Format(until)}, and the aggregator's clock reads {UtcTimeConverter.Format(now.Wall)}.";
        }

        if (until <= start)
        {
            return "It ends before it starts.";
        }

        // A demand with the start of a pending one replaces it, and so needs no room.
        if (start > now.Wall && pending.Count(other => other.WallTimes?.Start != start) >= MaxPending)
        {
            return $"{MaxPending} demands are waiting already, which is the limit.";
        }

        return null;
    }
}
