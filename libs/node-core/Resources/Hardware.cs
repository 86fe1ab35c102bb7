using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Control.Nodes.Resources;

/// <summary>What a converter's readings say that its resource can really do. While it does as it is told, this changes nothing.</summary>
internal sealed class Hardware(ResourceSpec spec)
{
    private readonly Withdrawal withdrawal = new(untilHeard: spec.Converter is { RequireReplies: true } or { Driver: DriverKind.Sunspec });
    private readonly Stall stall = new();
    private readonly Derating giving = new();
    private readonly Derating charging = new();

    /// <summary>What it gives or takes although it is asked for less. The fleet counts that as it would a load.</summary>
    private double? stuckWatts;

    private TimeSpan readAt;
    private TimeSpan measuredAt;

    /// <summary>The last one, however old: the limits that it states are safer than none.</summary>
    public ConverterReading? Reading { get; private set; }

    public bool IsWithdrawn => withdrawal.IsWithdrawn;

    public bool IsDerated => giving.CapWatts is not null || charging.CapWatts is not null;

    public bool IsStuck => stuckWatts is not null;

    /// <summary>How long a measurement stands for the present. It outlasts a lost frame and its second try.</summary>
    private TimeSpan Freshness => TimeSpan.FromSeconds(3) + (2 * spec.Converter.ReplyTimeout);

    /// <summary>The last reading, without its measurements once they are old, as on a crowded bus.</summary>
    public ConverterReading? ReadingAt(TimeSpan now) => Reading is { } last && now - readAt > Freshness
        ? new(last.Resource) { Warning = last.MeasuredWatts is null ? last.Warning : "Its readings are late, so its power is unknown." }
        : Reading;

    /// <param name="seeksSun">Whether it is PV whose output is the only news of the sun, so that a cap is no fault.</param>
    public string? Fault(Bounds healthy, bool seeksSun) =>
        withdrawal.Fault
        ?? (IsStuck ? "It does not follow its reference, so it is counted at what it is measured to do, within its limits."
            : Narrow(healthy) != healthy && !IsWithdrawn && !seeksSun ? "It has delivered less than was asked, so it is derated."
            : null);

    /// <param name="askedWatts">Its setpoint of the moment.</param>
    /// <param name="dueWatts">Its share, were it healthy.</param>
    public void Observe(
        TimeSpan now, ConverterReading reading, double askedWatts, double dueWatts, Bounds healthy, bool seeksSun, in Margins margins)
    {
        (Reading, readAt) = (reading, now);
        withdrawal.Observe(now, reading.Fault);
        if (IsWithdrawn)
        {
            // What comes back may be another converter altogether.
            giving.Reset();
            charging.Reset();
            stuckWatts = null;
        }

        // An inverter that is asleep reports no power at all. That is no measurement, but neither is it sun to offer.
        var asleep = seeksSun && spec.Converter.Driver == DriverKind.Sunspec;
        if (IsWithdrawn || (reading.MeasuredWatts ?? (asleep ? 0 : null)) is not { } watts)
        {
            stall.Reset();
            return;
        }

        measuredAt = now;
        var stalled = stall.Observe(now, askedWatts, watts, margins);
        var overshoots = watts > Math.Max(askedWatts, 0) + margins.ToleranceWatts
            || watts < Math.Min(askedWatts, 0) - margins.ToleranceWatts;
        if (!overshoots)
        {
            stuckWatts = null;
        }
        else if (stuckWatts is { } counted ? Math.Abs(watts - counted) > margins.StepWatts / 2 : stalled != 0)
        {
            // A wild reading, such as a register that has wrapped, must not drive the rest of the fleet to its limits.
            stuckWatts = Math.Clamp(watts, Math.Min(0, spec.MinWatts), Math.Max(0, spec.MaxWatts));
        }

        giving.Observe(now, watts, stalled > 0 && !overshoots, dueWatts, healthy.MaxWatts, seeksSun, margins);
        charging.Observe(now, -watts, stalled < 0 && !overshoots, -dueWatts, -healthy.MinWatts, lasting: false, margins);
    }

    /// <summary>Forgets what measurements no longer bear out, be it that the readings lack the power or that none come.</summary>
    public void Expire(TimeSpan now)
    {
        stuckWatts = now - measuredAt > Freshness ? null : stuckWatts;
        giving.Expire(now);
        charging.Expire(now);
    }

    /// <summary>The limits that it can keep to.</summary>
    public Bounds Narrow(Bounds healthy) =>
        IsWithdrawn ? default
        : stuckWatts is { } watts ? new(watts, watts)
        : new(Capped(healthy.MinWatts), Capped(healthy.MaxWatts));

    /// <summary>The limits to offer, so that a derated resource is given the lesser of its cap and its usual share.</summary>
    /// <param name="surplusWatts">How far the fleet counts on the node for more than that. Meanwhile caps alone are offered.</param>
    public Bounds Widen(Bounds healthy, double dueWatts, double surplusWatts, in Margins margins)
    {
        var (min, max) = Narrow(healthy);
        if (IsStuck || !IsDerated)
        {
            return new(min, max);
        }

        var from = healthy.Clamp(0);
        return new(
            surplusWatts < -margins.StepWatts / 2 ? min : Math.Min(min, -charging.OfferedWatts(-from, -dueWatts, -healthy.MinWatts)),
            surplusWatts > margins.StepWatts / 2 ? max : Math.Max(max, giving.OfferedWatts(from, dueWatts, healthy.MaxWatts)));
    }

    /// <summary>What to ask beyond <paramref name="shareWatts"/>, to find out whether a cap has lifted.</summary>
    public double ProbeWatts(TimeSpan now, double shareWatts, double dueWatts, Bounds healthy, double level, in Margins margins)
    {
        var rangeWatts = Math.Abs(shareWatts - healthy.Clamp(0));
        return giving.ProbeWatts(now, shareWatts, dueWatts, rangeWatts * Math.Max(0, level - 1), margins)
            - charging.ProbeWatts(now, -shareWatts, -dueWatts, rangeWatts * Math.Max(0, -level), margins);
    }

    private double Capped(double watts) => Math.Clamp(watts, -charging.CapWatts ?? double.MinValue, giving.CapWatts ?? double.MaxValue);
}
