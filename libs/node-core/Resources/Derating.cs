namespace Apportion.Control.Nodes.Resources;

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
    private TimeSpan? countedAt;
    private double triedWatts;

    public double? CapWatts { get; private set; }

    /// <param name="stalled">Whether it has stalled short of its setpoint.</param>
    /// <param name="dueWatts">Its share, were it healthy.</param>
    /// <param name="fullWatts">Its limit, were it healthy.</param>
    /// <param name="lasting">Whether a cap is normal, as it is for PV that nothing but its own output tells about the sun.</param>
    public void Observe(
        TimeSpan now, double measuredWatts, bool stalled, double dueWatts, double fullWatts, bool lasting, in Margins margins)
    {
        // A rise is followed closely, so that a reading taken halfway up a step does not leave the rest of it uncounted.
        var notableWatts = margins.StepWatts / 2;
        var riseWatts = now < risingUntil ? notableWatts / 4 : notableWatts;
        if (stalled && !(measuredWatts > CapWatts - notableWatts))
        {
            CapWatts = Math.Max(0, measuredWatts);
        }
        else if (CapWatts is { } cap && measuredWatts > cap + Math.Clamp((fullWatts - cap) / 2, 0, riseWatts))
        {
            var recovered = measuredWatts >= (lasting ? fullWatts : dueWatts) - notableWatts;
            (CapWatts, risingUntil) = (recovered ? null : measuredWatts, now + margins.Patience);
        }

        boundAt = lasting || dueWatts > CapWatts ? now : boundAt;
        Expire(now);
    }

    public void Expire(TimeSpan now) => CapWatts = now - boundAt > Memory ? null : CapWatts;

    /// <summary>
    /// The limit to put into the offer. A tier fills to the same fraction everywhere, so a resource that offered just its cap would
    /// run below it, and never find out that it has lifted. This is the limit at which that fraction comes to the cap.
    /// </summary>
    /// <param name="fromWatts">Where its range in this direction starts.</param>
    public double OfferedWatts(double fromWatts, double dueWatts, double fullWatts) => CapWatts is { } cap && cap < dueWatts
        ? cap <= fromWatts ? cap : fromWatts + ((fullWatts - fromWatts) * (cap - fromWatts) / (dueWatts - fromWatts))
        : fullWatts;

    /// <summary>What to ask beyond <paramref name="shareWatts"/>, which is what the fleet counts on.</summary>
    /// <param name="missedWatts">Its part of what the fleet misses the demand by, some of which it may try for as well.</param>
    public double ProbeWatts(TimeSpan now, double shareWatts, double dueWatts, double missedWatts, in Margins margins)
    {
        var holdsBack = CapWatts < dueWatts;
        countedAt = holdsBack && shareWatts >= CapWatts - (0.4 * margins.StepWatts) ? countedAt ?? now : null;

        // Only half, because others may have found theirs and not been counted yet.
        var reachWatts = margins.StepWatts + (missedWatts / 2);
        if (now - countedAt >= margins.Pause)
        {
            triedWatts = shareWatts + reachWatts;
            return reachWatts;
        }

        // The last step stands until it has been counted and the others have given way. Another on top would double the error.
        return holdsBack && now < risingUntil ? Math.Clamp(triedWatts - shareWatts, 0, reachWatts) : 0;
    }

    public void Reset() => CapWatts = null;
}
