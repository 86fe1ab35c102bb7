using Apportion.Consensus;

namespace Apportion.Control.Nodes.Resources;

/// <summary>Keeps a converter with a fault out of the offer. One that fails again and again is kept out for a growing time.</summary>
/// <param name="untilHeard">Whether it starts out withdrawn.</param>
internal sealed class Withdrawal(bool untilHeard)
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan FirstWait = TimeSpan.FromSeconds(2);

    /// <summary>So long in service wipes the record clean.</summary>
    private static readonly TimeSpan Probation = TimeSpan.FromMinutes(2);

    private TimeSpan? servingSince;
    private TimeSpan? wait;
    private TimeSpan faultAt;

    public bool IsWithdrawn { get; private set; } = untilHeard;

    /// <summary>The fault that keeps it out, which may have passed by now.</summary>
    public string? Fault { get; private set; }

    public void Observe(TimeSpan now, string? fault)
    {
        if (fault is not null)
        {
            if (servingSince is { } since)
            {
                wait = wait is { } last && now - since < Probation
                    ? Times.Earliest(LongestWait, Times.Latest(FirstWait, 2 * last))
                    : TimeSpan.Zero;
            }

            (IsWithdrawn, Fault, faultAt, servingSince) = (true, fault, now, null);
        }
        else if (now - faultAt >= (wait ?? TimeSpan.Zero))
        {
            (IsWithdrawn, Fault, servingSince) = (false, null, servingSince ?? now);
        }
    }
}
