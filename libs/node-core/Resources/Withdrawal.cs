using Apportion.Consensus;

namespace Apportion.Control.Nodes.Resources;

/// <summary>Keeps a converter with a fault out of the offer. One that fails again and again is kept out for a growing back-off.</summary>
/// <param name="untilFirstReading">Whether the converter starts out withdrawn.</param>
internal sealed class Withdrawal(bool untilFirstReading)
{
    private static readonly TimeSpan MinBackoff = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan MaxBackoff = TimeSpan.FromSeconds(60);

    /// <summary>The back-off resets after this long without a fault.</summary>
    private static readonly TimeSpan BackoffResetAfter = TimeSpan.FromMinutes(2);

    private TimeSpan? inServiceSince;
    private bool hasFailedInService;
    private TimeSpan backoff;
    private TimeSpan faultAt;

    public bool IsWithdrawn { get; private set; } = untilFirstReading;

    /// <summary>The fault that keeps the converter out. During the back-off it has already passed.</summary>
    public string? Fault { get; private set; }

    public void Observe(TimeSpan now, string? fault)
    {
        if (fault is not null)
        {
            Withdraw(now, fault);
        }
        else if (now - faultAt >= backoff)
        {
            IsWithdrawn = false;
            Fault = null;
            inServiceSince ??= now;
        }
    }

    private void Withdraw(TimeSpan now, string fault)
    {
        if (inServiceSince is { } since)
        {
            var hasFailedAgainSoon = hasFailedInService && now - since < BackoffResetAfter;
            backoff = hasFailedAgainSoon ? Times.Earliest(MaxBackoff, Times.Latest(MinBackoff, 2 * backoff)) : TimeSpan.Zero;
            hasFailedInService = true;
        }

        IsWithdrawn = true;
        Fault = fault;
        faultAt = now;
        inServiceSince = null;
    }
}
