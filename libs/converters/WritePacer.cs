using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters;

/// <summary>Decides when one resource's reference is written, and what value: deadband, least interval, ramp limit and refresh.</summary>
/// <param name="refresh">The longest time between writes. A refresh has the newest value: a deadband leaves no lasting error.</param>
internal sealed class WritePacer(ConverterSpec spec, TimeSpan refresh, double startWatts = 0)
{
    private static readonly TimeSpan ShortestRampStep = TimeSpan.FromMilliseconds(100);

    private TimeSpan? writtenAt;
    private TimeSpan changedAt;
    private bool ramping;

    public double WrittenWatts { get; private set; } = startWatts;

    private TimeSpan RampStep => Times.Latest(spec.MinInterval, ShortestRampStep);

    /// <summary>When <paramref name="watts"/> should next be written.</summary>
    public TimeSpan Due(double watts)
    {
        if (writtenAt is not { } last)
        {
            return TimeSpan.Zero;
        }

        // Being told to stop is never too small a change.
        var matters = ramping || Math.Abs(watts - WrittenWatts) > (watts == 0 ? 0 : spec.DeadbandWatts);
        var change = changedAt + (spec.RampWattsPerSecond is null ? spec.MinInterval : RampStep);
        return matters ? Times.Earliest(change, last + refresh) : last + refresh;
    }

    /// <summary>The value to write now on the way to <paramref name="watts"/>.</summary>
    public double Next(TimeSpan now, double watts)
    {
        var since = writtenAt is null ? RampStep : now - changedAt;
        writtenAt = now;
        if (since >= spec.MinInterval && watts != WrittenWatts)
        {
            var reach = spec.RampWattsPerSecond * Times.Earliest(since, RampStep).TotalSeconds ?? double.PositiveInfinity;
            (WrittenWatts, changedAt) = (Math.Clamp(watts, WrittenWatts - reach, WrittenWatts + reach), now);
        }

        ramping = WrittenWatts != watts && since >= spec.MinInterval;
        return WrittenWatts;
    }
}
