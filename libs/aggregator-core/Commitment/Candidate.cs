using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>A unit in one direction. A battery that can both supply and draw is two candidates.</summary>
internal readonly record struct UnitKey(string Node, string Resource, bool Draws);

/// <summary>A unit that is on, or that could be started. Its watts are magnitudes.</summary>
internal sealed record Candidate(
    UnitKey Key, NodeCapacity Node, UnitStatus Status, MeritPosition Position, double MaxWatts, TimeSpan StartTime)
{
    public double OnMinWatts => Status.OnMinW;

    public bool IsOn => Status.State is UnitState.Starting or UnitState.Running;

    public bool IsRunning => Status.State == UnitState.Running;

    /// <summary>Whether it is on, and stays on whatever it is told.</summary>
    public bool MustRun => IsOn && Status.Held;

    /// <summary>What it gives while it runs and the fleet has filled all tiers up to this one. Drawing is negative.</summary>
    public double WattsThrough(int tier)
    {
        var isFilled = Position.Tier <= tier;
        if (Key.Draws)
        {
            return isFilled ? -OnMinWatts : -MaxWatts;
        }

        return isFilled ? MaxWatts : OnMinWatts;
    }
}
