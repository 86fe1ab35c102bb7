namespace Apportion.Control.Aggregating.Site;

/// <summary>The recent values of a power, each of which holds until the next.</summary>
/// <param name="length">How far back it can be asked. Values come at most ten times a second, so this also bounds its size.</param>
internal sealed class PowerHistory(TimeSpan length)
{
    private readonly List<(TimeSpan At, double Watts)> values = [];

    public void Add(double watts, TimeSpan now)
    {
        values.Add((now, watts));
        var oldestInForce = values.FindLastIndex(value => value.At <= now - length);
        values.RemoveRange(0, Math.Max(0, oldestInForce));
    }

    public void Clear() => values.Clear();

    /// <summary>The least and the most from a time until now. There must be at least one value.</summary>
    public WattRange Since(TimeSpan start)
    {
        var range = new WattRange(values[^1].Watts, values[^1].Watts);
        for (var i = values.Count - 1; i > 0 && values[i].At > start; i--)
        {
            range = range.Including(values[i - 1].Watts);
        }

        return range;
    }
}
