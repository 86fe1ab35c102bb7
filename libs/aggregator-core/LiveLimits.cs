using Apportion.Consensus;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

/// <summary>The limits that operators set on <c>limits/set</c>. Export and import are set, and end, each by itself.</summary>
/// <remarks>
/// As a demand does, a limit runs on the monotonic clock. But a wrong clock must not lift one: a limit of 2000 W until 18:00 holds again if
/// the clock jumps to next week and is set back to 17:00. So a limit that has ended by the wall clock alone is kept until it is replaced.
/// </remarks>
internal sealed class LiveLimits
{
    private readonly UsedIds usedIds;
    private Limit? export;
    private Limit? import;
    private TimeSpan advancedTo;

    public LiveLimits(SavedLimits? saved, Instant now)
    {
        usedIds = new UsedIds(saved?.Ids ?? []);
        export = Limit.From(saved?.Export, now);
        import = Limit.From(saved?.Import, now);
        advancedTo = now.Uptime;
    }

    public PowerLimits InForce => new(Holding(export)?.Watts, Holding(import)?.Watts);

    public TimeSpan DueAt => Times.Earliest(Holding(export)?.EndAt ?? TimeSpan.MaxValue, Holding(import)?.EndAt ?? TimeSpan.MaxValue);

    /// <returns>The result, but for the limits in force.</returns>
    public LimitsResult Submit(LimitsRequest request, bool retained, Instant now)
    {
        if (Validate(request, retained, now) is { } reason)
        {
            return new LimitsResult { Accepted = false, Id = request.Id, Reason = reason };
        }

        var until = request.Until ?? now.Wall + (request.Duration ?? DemandSchedule.DefaultDuration);
        export = Changed(export, request.Export);
        import = Changed(import, request.Import);
        if (request.Id is not null)
        {
            usedIds.Add(request.Id, retained);
        }

        var setsLimit = request.Export?.Watts is not null || request.Import?.Watts is not null;
        return new LimitsResult { Accepted = true, Id = request.Id, Until = setsLimit ? until : null };

        Limit? Changed(Limit? present, LimitChange? change) => change switch
        {
            null => present,
            { Watts: { } watts } => new Limit(watts, now.UptimeAt(until), request.Until),
            _ => null,
        };
    }

    /// <returns>Whether a limit ended.</returns>
    public bool Advance(TimeSpan now)
    {
        var ended = now >= DueAt;
        export = now >= Holding(export)?.EndAt ? null : export;
        import = now >= Holding(import)?.EndAt ? null : import;
        advancedTo = now;
        return ended;
    }

    public void ClockStepped(Instant now)
    {
        export = export?.ByClock(now);
        import = import?.ByClock(now);
        advancedTo = now.Uptime;
    }

    public SavedLimits Save(Instant now) => new(export?.Save(now), import?.Save(now), usedIds.Save());

    private Limit? Holding(Limit? limit) => limit?.EndAt > advancedTo ? limit : null;

    private string? Validate(LimitsRequest request, bool retained, Instant now)
    {
        if (retained && (request.Id is null || request.Until is null))
        {
            return "Retained limits need an id and an until, or they would come back after every restart. Publish them without retain.";
        }

        if (usedIds.Contains(request.Id))
        {
            return "Limits with this id have been accepted before, and an id counts once.";
        }

        if (request.Until - now.Wall > DemandSchedule.Horizon)
        {
            return "They reach more than ten years ahead.";
        }

        if (request.Until is { } until && until <= now.Wall)
        {
            return $"They ended at {UtcTimeConverter.Format(until)}, and the aggregator's clock reads {UtcTimeConverter.Format(now.Wall)}.";
        }

        return null;
    }

    /// <param name="Until">Its end on the wall clock, if the operator gave it so or it was read from storage.</param>
    private sealed record Limit(double Watts, TimeSpan EndAt, DateTimeOffset? Until)
    {
        public static Limit? From(SavedLimit? saved, Instant now) =>
            saved is null ? null : new(saved.Watts, now.UptimeAt(saved.Until), saved.Until);

        public Limit ByClock(Instant now) => Until is { } until ? this with { EndAt = now.UptimeAt(until) } : this;

        public SavedLimit Save(Instant now) => new(Watts, Until ?? now.WallAt(EndAt));
    }
}
