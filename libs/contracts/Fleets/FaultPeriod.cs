namespace Apportion.Contracts.Fleets;

/// <summary>When a fault is in force, counted from the start of a run. The default is all of the time.</summary>
/// <param name="Until">The first instant after it. Null if it never ends.</param>
public readonly record struct FaultPeriod(TimeSpan At, TimeSpan? Until)
{
    public bool IsAlways => this == default;

    /// <summary>The times at which it begins and ends.</summary>
    public IEnumerable<TimeSpan> Edges => Until is { } until ? [At, until] : [At];

    public bool Contains(TimeSpan time) => time >= At && !(time >= Until);
}
