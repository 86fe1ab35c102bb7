namespace Apportion.Contracts.Messages;

/// <summary>What one of a fleet's aggregators does.</summary>
public enum AggregatorRole
{
    /// <summary>It has not yet learnt from the broker whether another leads.</summary>
    Starting,

    /// <summary>It answers demands, issues the leases and reports the fleet.</summary>
    Leader,

    /// <summary>It keeps a copy of the leader's state, and takes over when the leader falls silent.</summary>
    Standby,
}
