namespace Apportion.Simulation.Checking;

/// <summary>Counts how often a reference turns round by more than a threshold, which is what hunting does.</summary>
public sealed class ReversalCounter(double startWatts, double thresholdWatts)
{
    private double extremeWatts = startWatts;
    private int direction;

    public int Count { get; private set; }

    public void Sample(double watts)
    {
        var change = watts - extremeWatts;
        if (Math.Sign(change) == direction)
        {
            extremeWatts = watts;
        }
        else if (Math.Abs(change) > thresholdWatts)
        {
            Count += direction == 0 ? 0 : 1;
            direction = Math.Sign(change);
            extremeWatts = watts;
        }
    }
}
