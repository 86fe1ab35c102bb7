namespace Apportion.Contracts.Messages;

/// <summary>What a node or the aggregator gives the historian: once a second, and when a reference changes.</summary>
public sealed record Samples : Message
{
    public required string Boot { get; init; }

    /// <summary>Counts this boot's messages from 1, without gaps.</summary>
    public required long Sequence { get; init; }

    /// <summary>The sender's wall clock, which may be wrong or step.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>The sender's monotonic clock at the same instant.</summary>
    public required double UptimeS { get; init; }

    /// <summary>By series name, less the sender's id: <c>reference_w</c>, <c>roof/measured_w</c>. Null is unknown.</summary>
    public required IReadOnlyDictionary<string, double?> Values { get; init; }

    public required IReadOnlyList<CycleSample> Cycles { get; init; }

    public required IReadOnlyList<EventSample> Events { get; init; }

    internal override bool IsSound() =>
        Names.IsValid(Boot)
        && Sequence > 0
        && IsUptime(UptimeS)
        && Values.Keys.All(name => name.Split('/') is { Length: <= 2 } parts && parts.All(part => Names.IsValid(part)))
        && Cycles.All(cycle => cycle is not null && IsSound(cycle))
        && Events.All(happening => happening is not null && IsUptime(happening.UptimeS));

    private static bool IsSound(CycleSample cycle) =>
        IsUptime(cycle.UptimeS) && IsUptime(cycle.DurationS) && cycle.Trace.All(point => point is not null);

    private static bool IsUptime(double seconds) => seconds is >= 0 and < 1e10;
}

/// <summary>One node's part in a decided cycle. A member that went on to a later cycle first does not report it.</summary>
/// <param name="UptimeS">When this node decided, on the clock of <see cref="Samples.UptimeS"/>.</param>
/// <param name="Spread">The largest gap between max and min at the last checkpoint, in the tolerance's terms; 0 for <c>sweep</c>.</param>
/// <param name="Level">The decided r/s at the demand of that moment.</param>
/// <param name="Trace">This node's r/s by iteration, thinned in a long cycle: the paper's figure 6.</param>
public sealed record CycleSample(
    string Cycle, string Solver, double UptimeS, double DurationS, int Iterations, double Spread, double Level,
    IReadOnlyList<TracePoint> Trace);

public sealed record TracePoint(int Iteration, double Ratio);

/// <param name="Kind">A word in snake_case, such as <c>link_down</c> or <c>demand_refused</c>.</param>
/// <param name="Text">A sentence for people. It may quote a user's input.</param>
public sealed record EventSample(double UptimeS, string Kind, string Text);
