namespace Apportion.Control.Nodes.Resources;

/// <summary>Tells a converter that will not reach its setpoint from one that is still on its way there.</summary>
internal sealed class Stall
{
    private const int SamplesPerPatience = 16;

    /// <summary>The measurements since the miss began, as far back as they matter, signed so that more is nearer the setpoint.</summary>
    private readonly Queue<(TimeSpan At, double Watts)> recent = new();
    private int missing;
    private TimeSpan since;
    private TimeSpan sampledAt;

    /// <returns>1 if it has stalled below its setpoint, -1 if above, and otherwise 0.</returns>
    public int Observe(TimeSpan now, double askedWatts, double measuredWatts, in Margins margins)
    {
        var missWatts = askedWatts - measuredWatts;
        var direction = Math.Abs(missWatts) > margins.ToleranceWatts ? Math.Sign(missWatts) : 0;

        // After a gap in the readings, as when the node was frozen, nothing is known of how long the miss has lasted.
        if (direction != missing || now - sampledAt > margins.Patience)
        {
            recent.Clear();
            (missing, since) = (direction, now);
        }

        if (direction == 0)
        {
            return 0;
        }

        if (recent.Count == 0 || now - sampledAt >= margins.Patience / SamplesPerPatience)
        {
            sampledAt = now;
            recent.Enqueue((now, direction * measuredWatts));
        }

        while (now - recent.Peek().At > margins.Patience)
        {
            recent.Dequeue();
        }

        // From the worst point and not the first, because a late converter may have gone on in the old direction.
        var progressWatts = (direction * measuredWatts) - recent.Min(sample => sample.Watts);
        return now - since >= margins.Patience && progressWatts < margins.ToleranceWatts / 2 ? direction : 0;
    }

    public void Reset() => missing = 0;
}
