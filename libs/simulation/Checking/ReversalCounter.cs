namespace Apportion.Simulation.Checking;

/// <summary>Counts how often a reference turns round by more than a threshold.</summary>
public sealed class ReversalCounter(double startWatts, double thresholdWatts)
{
    private readonly List<TimeSpan> turnedAt = [];
    private double extremeWatts = startWatts;
    private int direction;

    public int Count => turnedAt.Count;

    /// <summary>The most turns in any stretch of this length.</summary>
    public int MostWithin(TimeSpan window) =>
        turnedAt.Select(first => turnedAt.Count(time => time >= first && time <= first + window)).DefaultIfEmpty().Max();

    public void Sample(double watts, TimeSpan now)
    {
        var change = watts - extremeWatts;
        if (Math.Sign(change) == direction)
        {
            extremeWatts = watts;
        }
        else if (Math.Abs(change) > thresholdWatts)
        {
            if (direction != 0)
            {
                turnedAt.Add(now);
            }

            direction = Math.Sign(change);
            extremeWatts = watts;
        }
    }
}
