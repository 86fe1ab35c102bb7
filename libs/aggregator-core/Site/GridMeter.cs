using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Control.Aggregating.Site;

/// <summary>The grid meter's last reading, and whether it can be trusted.</summary>
internal sealed class GridMeter
{
    /// <summary>Under an export limit, a silent meter must be noticed early enough to be back within the limit in 15 s.</summary>
    private static readonly TimeSpan LongestSilenceUnderLimit = TimeSpan.FromSeconds(12);
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(60);

    /// <summary>A meter that has only ever given unusable readings is most likely set up wrongly, and its user is waiting.</summary>
    private static readonly TimeSpan LongestUnusableStart = TimeSpan.FromSeconds(5);

    /// <summary>A reading beyond both of these is a device's code for "not available", or a slip of the unit.</summary>
    private const double MaxPlausibleWatts = 1e7;
    private const double MaxPlausibleRatings = 100;

    private readonly MeterSpec spec;
    private readonly Journal journal;
    private readonly double implausibleWatts;
    private readonly Cadence arrivals;
    private readonly StuckMeterCheck stuck = new();
    private readonly MeterSignCheck sign = new();
    private readonly MeterResponseCheck response = new();
    private readonly TimeSpan startedAt;
    private TimeSpan termStaleAt = TimeSpan.MaxValue;
    private double? lastWatts;
    private string? unknownReason;
    private Trouble trouble;

    public GridMeter(Fleet fleet, MeterSpec spec, Journal journal, TimeSpan now)
    {
        this.spec = spec;
        this.journal = journal;
        startedAt = now;
        var ratedWatts = fleet.Nodes.SelectMany(node => node.Resources).Sum(resource => resource.RatedWatts);
        implausibleWatts = Math.Max(MaxPlausibleWatts, MaxPlausibleRatings * ratedWatts);
        arrivals = new(fleet.Grid.ExportLimitWatts is null ? LongestSilence : LongestSilenceUnderLimit);
    }

    private enum Trouble
    {
        None,
        Stale,
        Stuck,
        Reversed,
        Unresponsive,
    }

    /// <summary>Positive for export. Null before the first reading, and while there is a <see cref="Fault"/>.</summary>
    public double? GridWatts => trouble == Trouble.None ? lastWatts : null;

    public string? Fault => trouble switch
    {
        Trouble.Stale when unknownReason is not null => $"The meter gives no usable reading. {unknownReason}",
        Trouble.Stale when lastWatts is null => "The meter has given no reading.",
        Trouble.Stale when StaleAt == termStaleAt => "The meter is stale: one term of its sum has fallen silent.",
        Trouble.Stale => $"The meter is stale: it has given no reading for {StaleAfter.TotalSeconds:0.#} s or more.",
        Trouble.Stuck =>
            $"The meter is stuck: it goes on reading {spec.ToExportWatts(lastWatts ?? 0):0.#} W while the fleet's power moves.",
        Trouble.Reversed => "The meter seems to have the wrong sign: it shows less export when the fleet gives more. "
            + "Check 'positive' in the fleet file, and the direction of the meter's clamps.",
        Trouble.Unresponsive => "The meter does not follow the fleet: it shows no less export when the fleet gives less. "
            + "Check that it measures every phase of the connection to the grid, and that 'scale' turns its value into watts.",
        _ => null,
    };

    /// <inheritdoc cref="StuckMeterCheck.ProbeWatts"/>
    public double ProbeWatts => stuck.ProbeWatts;

    /// <inheritdoc cref="StuckMeterCheck.HasLongBeenStill"/>
    public bool HasLongBeenStill => stuck.HasLongBeenStill;

    /// <inheritdoc cref="MeterResponseCheck.CeilingWatts"/>
    public double? CeilingWatts => response.CeilingWatts;

    public TimeSpan DueAt => trouble == Trouble.Stale ? TimeSpan.MaxValue : StaleAt;

    private TimeSpan StaleAfter => spec.StaleAfter ?? arrivals.Wait;

    private TimeSpan FirstReadingWait => unknownReason is null ? StaleAfter : Times.Earliest(StaleAfter, LongestUnusableStart);

    private TimeSpan StaleAt =>
        lastWatts is null ? startedAt + FirstReadingWait : Times.Earliest(arrivals.LastAt + StaleAfter, termStaleAt);

    /// <param name="staleIn">For a sum with an old term in it, how much longer that term counts.</param>
    /// <returns>The reading as watts of export, or null if no site could have it.</returns>
    public double? Read(double meterWatts, TimeSpan? staleIn, TimeSpan now)
    {
        if (!(Math.Abs(meterWatts) < implausibleWatts))
        {
            Unknown($"It reads {meterWatts:G4} W, which is impossible for this site.");
            return null;
        }

        arrivals.Happened(now);
        termStaleAt = now + staleIn ?? TimeSpan.MaxValue;
        unknownReason = null;
        lastWatts = spec.ToExportWatts(meterWatts);
        return lastWatts;
    }

    public void Unknown(string reason) => unknownReason = reason;

    /// <summary>Compares a reading with what the fleet did.</summary>
    /// <param name="mayProbe">See <see cref="MeterResponseCheck.Read"/>.</param>
    /// <returns>Whether the reading can be of the present.</returns>
    public bool Check(double gridWatts, WattRange fleetPower, double fleetRangeWatts, bool mayProbe, TimeSpan now)
    {
        if (sign.Read(gridWatts, fleetPower, fleetRangeWatts, now))
        {
            response.Followed(now);
        }

        response.Read(gridWatts, fleetPower, fleetRangeWatts, mayProbe && !sign.IsInDoubt, now);
        return stuck.Read(gridWatts, fleetPower, fleetRangeWatts, now);
    }

    /// <inheritdoc cref="StuckMeterCheck.Restart"/>
    public void RestartChecks()
    {
        stuck.Restart();
        sign.Restart();
        response.Restart();
    }

    /// <returns>Whether a fault has begun, changed or ended.</returns>
    public bool Advance(TimeSpan now)
    {
        var before = trouble;
        trouble = Diagnose(now);
        if (trouble == before)
        {
            return false;
        }

        if (Fault is { } fault)
        {
            journal.Note(EventKinds.MeterFault, $"The site is in its safe state. {fault}", now);
        }
        else
        {
            journal.Note(EventKinds.MeterRecovered, "The meter is trusted again.", now);
        }

        return true;
    }

    private Trouble Diagnose(TimeSpan now)
    {
        if (now >= StaleAt)
        {
            return Trouble.Stale;
        }

        if (stuck.IsStuck)
        {
            return Trouble.Stuck;
        }

        if (sign.IsReversed)
        {
            return Trouble.Reversed;
        }

        return response.IsUnresponsive ? Trouble.Unresponsive : Trouble.None;
    }
}
