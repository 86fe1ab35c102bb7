namespace Apportion.Control.Resources;

/// <summary>
/// The most that a resource has shown it can do in one direction, giving or charging, once it has fallen short. Watts are
/// positive in that direction. It is held at that cap and asked for one step more; what it then delivers becomes the new cap.
/// </summary>
internal sealed class Derating
{
    /// <summary>A cap that has held nothing back for so long is no longer known to be there.</summary>
    private static readonly TimeSpan Memory = TimeSpan.FromMinutes(10);

    private TimeSpan boundAt;
    private TimeSpan risingUntil;

    public double? CapWatts { get; private set; }

    /// <param name="stalled">Whether it has stalled short of its setpoint.</param>
    /// <param name="dueWatts">Its share, were it healthy.</param>
    /// <param name="fullWatts">Its limit, were it healthy.</param>
    /// <param name="lasting">Whether a cap is normal, as it is for PV that nothing but its own output tells about the sun.</param>
    public void Observe(TimeSpan now, double measuredWatts, bool stalled, double dueWatts, double fullWatts, bool lasting, in Margins margins)
    {
        var notableWatts = margins.StepWatts / 2;
        if (stalled && !(measuredWatts > CapWatts - notableWatts))
        {
            CapWatts = Math.Max(0, measuredWatts);
        }
        else if (CapWatts is { } cap && measuredWatts > cap + Math.Clamp((fullWatts - cap) / 2, 0, notableWatts))
        {
            var recovered = measuredWatts >= (lasting ? fullWatts : dueWatts) - notableWatts;
            (CapWatts, risingUntil) = (recovered ? null : measuredWatts, now + margins.Patience);
        }

        boundAt = lasting || dueWatts > CapWatts ? now : boundAt;
        CapWatts = now - boundAt > Memory ? null : CapWatts;
    }

    /// <summary>
    /// The limit to put into the offer. A tier fills to the same fraction everywhere, so a resource that offered just its cap would
    /// run below it, and never find out that it has lifted. This is the limit at which that fraction comes to the cap.
    /// </summary>
    /// <param name="fromWatts">Where its range in this direction starts.</param>
    public double OfferedWatts(double fromWatts, double dueWatts, double fullWatts) => CapWatts is { } cap && cap < dueWatts
        ? cap <= fromWatts ? cap : fromWatts + ((fullWatts - fromWatts) * (cap - fromWatts) / (dueWatts - fromWatts))
        : fullWatts;

    /// <summary>Whether to ask for more than <paramref name="shareWatts"/>, which is what the fleet counts on.</summary>
    public bool Probes(TimeSpan now, double shareWatts, double dueWatts, in Margins margins) =>
        CapWatts is { } cap && cap < dueWatts && (now < risingUntil || shareWatts >= cap - (0.4 * margins.StepWatts));

    public void Reset() => CapWatts = null;
}
