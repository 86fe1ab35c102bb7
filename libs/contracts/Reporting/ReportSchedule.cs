using Apportion.Consensus;

namespace Apportion.Contracts.Reporting;

/// <summary>When to publish a status: once a second, and soon after a change.</summary>
public sealed class ReportSchedule
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ShortestGap = TimeSpan.FromMilliseconds(100);

    /// <summary>Lets the change itself cross the fleet before the reports of it compete for the network.</summary>
    private static readonly TimeSpan Courtesy = TimeSpan.FromMilliseconds(20);

    private TimeSpan earliest;

    public TimeSpan DueAt { get; private set; }

    public void Changed(TimeSpan now) => DueAt = Times.Earliest(DueAt, Times.Latest(earliest, now + Courtesy));

    public void Reported(TimeSpan now) => (earliest, DueAt) = (now + ShortestGap, now + Period);
}
