using Apportion.Contracts.Fleets;

namespace Apportion.Converters.SunSpec;

/// <summary>Finds out from a device's power whether it needs more done with its enable register than it is getting.</summary>
/// <remarks>
/// A device that gives 6000 W is written a limit of 3000 W and stays at 6000 W. After <paramref name="timeout"/> the next
/// <see cref="EnableMode"/> is tried, and it is kept if the power then moves. If none helps, the device has some other trouble, and is
/// left alone for ten minutes. Power below a limit shows nothing, unless it sits at the value with which the control was switched on.
/// </remarks>
/// <param name="strongest">The last mode to try.</param>
/// <param name="toleranceWatts">A smaller miss or movement may be noise.</param>
internal sealed class EnableDetector(EnableMode strongest, TimeSpan timeout, double toleranceWatts)
{
    private static readonly TimeSpan PauseAfterFailure = TimeSpan.FromMinutes(10);

    private (TimeSpan At, double Watts)? ignoredSince;
    private EnableMode? trial;
    private TimeSpan nextTrialAt;
    private bool hasFollowed;

    /// <summary>The mode that the device was found to need, if any.</summary>
    public EnableMode? Found { get; private set; }

    /// <summary>The mode to use in place of the usual one, if any.</summary>
    public EnableMode? Mode => trial ?? Found;

    /// <param name="switchedOnWatts">What was asked when the enable last went from off to on.</param>
    /// <returns>Whether the reference is to be written again, in a new <see cref="Mode"/>.</returns>
    public bool Observe(TimeSpan now, EnableMode usual, double switchedOnWatts, double askedWatts, double measuredWatts)
    {
        hasFollowed |= Math.Abs(measuredWatts) > Math.Abs(switchedOnWatts) + toleranceWatts;
        if (ignoredSince is { } earlier && HasMoved(earlier.Watts, askedWatts, measuredWatts))
        {
            Found = Mode;
            EndTrial();
        }
        else if (ignoredSince is not { } since)
        {
            ignoredSince = now >= nextTrialAt && IsIgnored(switchedOnWatts, askedWatts, measuredWatts) ? (now, measuredWatts) : null;
        }
        else if (trial is null && !IsIgnored(switchedOnWatts, askedWatts, measuredWatts))
        {
            EndTrial();
        }
        else if (now - since.At >= timeout)
        {
            return TryNextMode(now, Mode ?? usual, measuredWatts);
        }

        return false;
    }

    /// <summary>
    /// Takes the place of <see cref="Observe"/> where the mode is fixed. A device that never shows its reference may have forgotten it
    /// overnight, and only its power tells.
    /// </summary>
    /// <returns>Whether the reference is to be written again.</returns>
    public bool HasForgotten(TimeSpan now, double askedWatts, double measuredWatts)
    {
        if (now < nextTrialAt || !Exceeds(askedWatts, measuredWatts))
        {
            EndTrial();
            return false;
        }

        ignoredSince ??= (now, measuredWatts);
        if (now - ignoredSince.Value.At < timeout)
        {
            return false;
        }

        nextTrialAt = now + PauseAfterFailure;
        return true;
    }

    private bool TryNextMode(TimeSpan now, EnableMode current, double measuredWatts)
    {
        if (current >= strongest)
        {
            EndTrial();
            nextTrialAt = now + PauseAfterFailure;
            return false;
        }

        trial = current + 1;
        ignoredSince = (now, measuredWatts);
        return true;
    }

    private void EndTrial()
    {
        trial = null;
        ignoredSince = null;
    }

    private bool HasMoved(double fromWatts, double askedWatts, double measuredWatts)
    {
        var towardsAskedWatts = Math.Sign(askedWatts - fromWatts) * (measuredWatts - fromWatts);
        return towardsAskedWatts > Math.Min(toleranceWatts, Math.Abs(askedWatts - fromWatts) / 2);
    }

    private bool Exceeds(double askedWatts, double measuredWatts)
    {
        var givesTooMuch = measuredWatts > Math.Max(askedWatts, 0) + toleranceWatts;
        var takesTooMuch = measuredWatts < Math.Min(askedWatts, 0) - toleranceWatts;
        return givesTooMuch || takesTooMuch;
    }

    private bool IsIgnored(double switchedOnWatts, double askedWatts, double measuredWatts)
    {
        // A probe is smaller than the tolerance, and must be noticed too.
        var changeWatts = Math.Abs(askedWatts - switchedOnWatts);
        var isUnchanged = changeWatts > toleranceWatts / 4
            && Math.Abs(measuredWatts - switchedOnWatts) < Math.Min(toleranceWatts, changeWatts / 3);
        return Exceeds(askedWatts, measuredWatts) || (isUnchanged && !hasFollowed);
    }
}
