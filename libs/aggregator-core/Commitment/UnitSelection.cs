namespace Apportion.Control.Aggregating.Commitment;

/// <summary>Chooses the units that should be on at one moment, by going down a priority list.</summary>
/// <remarks>
/// Five generators each give 300 to 1000 W, beside a battery of 500 W, and 2200 W are asked. What runs at any power comes before units
/// of the same cost, so 1700 W are lacking, and the first generator is chosen. Then 700 W are lacking, and the second is. The other three
/// find nothing lacking. Those that run stand first among their equals, so the choice does not wander from one to another.
/// </remarks>
internal sealed class UnitSelection
{
    private const double RoundingWatts = 1;

    /// <summary>No engine is started for less than this share of what it can give.</summary>
    private const double MinStartShare = 0.005;

    /// <summary>A load stays on until the surplus is this share short of its least power.</summary>
    private const double LoadHysteresisShare = 0.02;

    /// <summary>A unit is started when the batteries before it would begin to taper within its start and this long.</summary>
    private static readonly TimeSpan StartMargin = TimeSpan.FromSeconds(30);

    /// <summary>It is stopped when they would not for its next start and this long.</summary>
    private static readonly TimeSpan StopMargin = TimeSpan.FromMinutes(5);

    private readonly FleetCapacity capacity;
    private readonly FleetAim aim;
    private readonly List<Candidate> suppliers;
    private readonly List<Candidate> loads;
    private readonly List<Candidate> chosen = [];

    private UnitSelection(FleetCapacity capacity, IEnumerable<Candidate> candidates, FleetAim aim)
    {
        this.capacity = capacity;
        this.aim = aim;
        var ordered = candidates.OrderByDescending(unit => (unit.MustRun, unit.IsRunning, unit.IsOn))
            .ThenBy(unit => (unit.Status.Failures, unit.Status.Starts))
            .ThenBy(unit => unit.Key.Node, StringComparer.Ordinal)
            .ToList();
        suppliers = [.. ordered.Where(unit => !unit.Key.Draws).OrderBy(unit => unit.Position)];
        loads = [.. ordered.Where(unit => unit.Key.Draws).OrderByDescending(unit => unit.Position)];
    }

    /// <returns>The units that should be on, with the most needed first.</returns>
    public static List<Candidate> Choose(FleetCapacity capacity, IEnumerable<Candidate> candidates, FleetAim aim)
    {
        var selection = new UnitSelection(capacity, candidates, aim);
        selection.ChooseSuppliers();
        selection.ChooseLoads();
        return selection.chosen;
    }

    private void ChooseSuppliers()
    {
        var floorWatts = capacity.FloorWatts - loads.Where(load => load.IsOn).Sum(load => load.MaxWatts)
            + suppliers.Where(unit => unit.MustRun).Sum(unit => unit.OnMinWatts);
        var topWatts = capacity.TopWatts;

        // A unit that is starting keeps others from being started, but only one that runs lets another stop.
        var promisedWatts = 0.0;
        var runningWatts = 0.0;
        foreach (var equals in suppliers.GroupBy(unit => unit.Position))
        {
            var position = equals.Key;
            var wantedWatts = aim.WattsFor(position.Tier) + LoadsServedAt(position);
            var dearerWatts = suppliers.Where(unit => unit.MustRun && unit.Position > position).Sum(unit => unit.OnMinWatts);
            var startTime = equals.Max(unit => unit.StartTime);
            var lackingSoonWatts = wantedWatts - dearerWatts - capacity.WattsThrough(position, startTime + StartMargin);
            var lackingLaterWatts = wantedWatts - dearerWatts - capacity.WattsThrough(position, startTime + StopMargin);
            foreach (var unit in equals)
            {
                var isNeeded = unit.IsOn
                    ? lackingLaterWatts - runningWatts > RoundingWatts
                    : lackingSoonWatts - promisedWatts > Math.Max(RoundingWatts, MinStartShare * unit.MaxWatts);
                var shortfallWatts = wantedWatts - topWatts - promisedWatts;
                if (unit.MustRun || (isNeeded && Fits(floorWatts + unit.OnMinWatts, position, shortfallWatts)))
                {
                    chosen.Add(unit);
                    floorWatts += unit.MustRun ? 0 : unit.OnMinWatts;
                    promisedWatts += unit.MaxWatts;
                    runningWatts += unit.IsRunning ? unit.MaxWatts : 0;
                }
            }
        }
    }

    /// <summary>A unit whose least power is more than the fleet can take up runs only if that makes the miss smaller.</summary>
    /// <param name="floorWatts">The least that the fleet can give with the unit on.</param>
    /// <param name="shortfallWatts">What the fleet lacks at its most with the unit off.</param>
    private bool Fits(double floorWatts, MeritPosition position, double shortfallWatts)
    {
        if (floorWatts > aim.MaxWatts + RoundingWatts)
        {
            return false;
        }

        var excessWatts = floorWatts - aim.WattsFor(position.Tier);
        return aim.ComesAfterGrid(position.Tier) || excessWatts <= Math.Max(RoundingWatts, shortfallWatts);
    }

    /// <summary>What the loads draw that are not given up before a supplier at this position is used.</summary>
    private double LoadsServedAt(MeritPosition position) =>
        loads.Where(load => load.Position > position && aim.Watts is not null).Sum(load => load.MaxWatts)
        + loads.Where(load => load.MustRun && (load.Position <= position || aim.Watts is null)).Sum(load => load.OnMinWatts);

    /// <summary>A load is on if its least power is left over once its equals, and all that is given up before it, have given way.</summary>
    private void ChooseLoads()
    {
        var running = chosen.FindAll(unit => unit.IsRunning);
        var takenWatts = loads.Where(load => load.MustRun).Sum(load => load.OnMinWatts);
        foreach (var equals in loads.GroupBy(load => load.Position))
        {
            var position = equals.Key;

            // The least power of a dearer unit is no surplus. It goes to the batteries, so that the unit can stop the sooner.
            var suppliedWatts = running.Where(unit => unit.Position <= position).Sum(unit => unit.MaxWatts);
            var surplusWatts = capacity.WattsThrough(position) + suppliedWatts - aim.WattsForLoad(position.Tier);
            var rangeWatts = 0.0;
            foreach (var load in equals)
            {
                var slackWatts = load.IsOn ? LoadHysteresisShare * load.OnMinWatts : 0;
                var hasSurplus = aim.Watts is not null && surplusWatts - takenWatts >= load.OnMinWatts - slackWatts - RoundingWatts;
                if (load.MustRun || hasSurplus)
                {
                    chosen.Add(load);
                    takenWatts += load.MustRun ? 0 : load.OnMinWatts;
                    rangeWatts += load.MaxWatts - load.OnMinWatts;
                }
            }

            takenWatts += rangeWatts;
        }
    }
}
