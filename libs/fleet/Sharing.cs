namespace Apportion.Contracts.Fleets;

/// <summary>How resources of one tier and one cost share what is asked of them.</summary>
public enum Sharing
{
    /// <summary>All give the same fraction of their range: the paper's Theorem 3.1.</summary>
    Rating,

    /// <summary>Batteries go first, and of those the one with the most hours left at full power.</summary>
    Endurance,
}
