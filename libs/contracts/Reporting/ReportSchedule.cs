using Apportion.Consensus;

namespace Apportion.Contracts.Reporting;

/// <summary>When to publish a status: once a second, and soon after a change.</summary>
public sealed class ReportSchedule
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan MinInterval = TimeSpan.FromMilliseconds(100);

    /// <summary>The report of a change waits this long, so that it does not compete with the change itself for the network.</summary>
    private static readonly TimeSpan Debounce = TimeSpan.FromMilliseconds(20);

    private TimeSpan notBefore;

    public TimeSpan DueAt { get; private set; }

    public void Changed(TimeSpan now) => DueAt = Times.Earliest(DueAt, Times.Latest(notBefore, now + Debounce));

    public void Reported(TimeSpan now)
    {
        notBefore = now + MinInterval;
        DueAt = now + Period;
    }
}
