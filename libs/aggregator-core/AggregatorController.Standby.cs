using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

// What Redundancy.AggregatorInstance needs of the controller. A controller that is driven by itself always leads.
public sealed partial class AggregatorController
{
    private AggregatorRole role = AggregatorRole.Leader;
    private int standbys;

    /// <summary>While this is false it follows the demands, the nodes and the meter, but publishes nothing.</summary>
    private bool isActive = true;

    internal event Action? ClockStepped;

    internal void SetRole(AggregatorRole role, int standbys, bool isActive, TimeSpan now)
    {
        if (isActive && !this.isActive)
        {
            leases.RenewNow();
            reports.Changed(now);
        }

        this.role = role;
        this.standbys = standbys;
        this.isActive = isActive;
        site.IsLeading = isActive;
        if (role == AggregatorRole.Standby)
        {
            Journal.Discard();
        }
    }

    internal void ReportSoon(TimeSpan now) => reports.Changed(now);

    /// <summary>Takes the leader's state in place of its own. Its leases will outbid any that the leader may still issue.</summary>
    internal void Restore(AggregatorState state, Instant now)
    {
        layers.Restore(state, now);
        Signal = state.Signal;
        leases.ContinueAbove(state.NumbersUsed);
        leases.ChangeEntry(state.Entry);
        TargetChanged(now.Uptime);
    }

    internal DemandResult Refuse(string? id, string reason, TimeSpan now)
    {
        var result = new DemandResult { Accepted = false, Id = id, Reason = reason };
        results.Publish(result, now);
        return result;
    }
}
