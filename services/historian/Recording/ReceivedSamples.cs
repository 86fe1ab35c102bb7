using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Historian.Recording;

/// <summary>A message of samples, with the historian's own time of its arrival.</summary>
/// <param name="Node">The sender: a node's id, or <c>fleet</c>.</param>
internal sealed record ReceivedSamples(string Node, Samples Samples, long ArrivalMs)
{
    public long UptimeMs => Milliseconds(Samples.UptimeS);

    /// <summary>When the sender's boot began, if its wall clock is to be believed.</summary>
    public long ClaimedOriginMs => Samples.Time.ToUnixTimeMilliseconds() - UptimeMs;

    /// <summary>Its time stamp is about now. If not, either it is late or the sender's clock is wrong.</summary>
    public bool LooksFresh => BootClock.Agree(Samples.Time.ToUnixTimeMilliseconds(), ArrivalMs);

    /// <summary>
    /// Its values, each with the full name of its series. The meter's power is also split by its direction. An hour that exports
    /// 1 kWh and imports 1 kWh has a mean of 0 W, so neither energy could be had from a roll-up of the signed power.
    /// </summary>
    public IEnumerable<(string Series, double? Value)> BySeries()
    {
        foreach (var (name, value) in Samples.Values)
        {
            yield return ($"{Node}/{name}", value);
        }

        if (Node == Names.Fleet && Samples.Values.TryGetValue(SeriesNames.Grid, out var gridWatts))
        {
            yield return ($"{Node}/{SeriesNames.Export}", gridWatts <= 0 ? 0 : gridWatts);
            yield return ($"{Node}/{SeriesNames.Import}", gridWatts >= 0 ? 0 : -gridWatts);
        }
    }

    public static long Milliseconds(double uptimeS) => (long)Math.Round(Math.Clamp(uptimeS, 0, 1e10) * 1000);
}
