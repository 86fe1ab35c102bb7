using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters;

/// <summary>Decides when one resource's reference is written, and what value: deadband, least interval, ramp limit and refresh.</summary>
/// <param name="refresh">The longest time between writes. A refresh has the newest value: a deadband leaves no lasting error.</param>
internal sealed class WritePacer(ConverterSpec spec, TimeSpan refresh, double startWatts = 0)
{
    private static readonly TimeSpan MinRampStep = TimeSpan.FromMilliseconds(100);

    private TimeSpan? writtenAt;
    private TimeSpan changedAt;
    private bool ramping;

    /// <summary>The terms of a resource that is either off or at its least power and more. No ramp lingers between the two.</summary>
    public UnitSpec? Unit { get; init; }

    public double WrittenWatts { get; private set; } = startWatts;

    private TimeSpan RampStep => Times.Latest(spec.MinInterval, MinRampStep);

    /// <summary>When <paramref name="watts"/> should next be written.</summary>
    public TimeSpan Due(double watts)
    {
        if (writtenAt is not { } last)
        {
            return TimeSpan.Zero;
        }

        // A reference of 0 W is never held back by the deadband.
        var deadbandWatts = watts == 0 ? 0 : spec.DeadbandWatts;
        var refreshAt = last + refresh;
        if (!ramping && Math.Abs(watts - WrittenWatts) <= deadbandWatts)
        {
            return refreshAt;
        }

        var interval = spec.RampWattsPerSecond is null ? spec.MinInterval : RampStep;
        return Times.Earliest(changedAt + interval, refreshAt);
    }

    /// <summary>The value to write now on the way to <paramref name="watts"/>.</summary>
    public double Next(TimeSpan now, double watts)
    {
        var sinceChange = writtenAt is null ? RampStep : now - changedAt;
        var mayChange = sinceChange >= spec.MinInterval;
        writtenAt = now;
        if (mayChange && watts != WrittenWatts)
        {
            var rampSeconds = Times.Earliest(sinceChange, RampStep).TotalSeconds;
            var maxStepWatts = spec.RampWattsPerSecond is { } rate ? rate * rampSeconds : double.PositiveInfinity;
            WrittenWatts = OffOrOn(Math.Clamp(watts, WrittenWatts - maxStepWatts, WrittenWatts + maxStepWatts), watts);
            changedAt = now;
        }

        ramping = mayChange && WrittenWatts != watts;
        return WrittenWatts;
    }

    /// <summary>A diesel with a least load of 2400 W starts at that and ramps on from there. It ramps down to it, and then stops.</summary>
    private double OffOrOn(double rampWatts, double askedWatts)
    {
        if (Unit is null || rampWatts == askedWatts || Math.Abs(rampWatts) >= Unit.OnMinWatts)
        {
            return rampWatts;
        }

        var isStarting = Math.Sign(rampWatts) == Math.Sign(askedWatts);
        return isStarting ? Math.CopySign(Unit.OnMinWatts, askedWatts) : 0;
    }
}
