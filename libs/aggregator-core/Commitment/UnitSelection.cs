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
        var inFleet = new Supply();
        var atNodes = suppliers.GroupBy(unit => unit.Node).ToDictionary(
            units => units.Key, units => new Supply { LeastWatts = units.Where(unit => unit.MustRun).Sum(unit => unit.OnMinWatts) });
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
                var atNode = atNodes[unit.Node];
                var horizon = startTime + (unit.IsOn ? StopMargin : StartMargin);
                var worthWatts = unit.IsOn ? RoundingWatts : Math.Max(RoundingWatts, MinStartShare * unit.MaxWatts);
                var lackingWatts = (unit.IsOn ? lackingLaterWatts : lackingSoonWatts) - inFleet.CountedAgainst(unit);
                var roomWatts = unit.Node.RoomToSupply(position, horizon) - atNode.CountedAgainst(unit);
                var servesFleet = Math.Min(lackingWatts, roomWatts) > worthWatts
                    && LessensMiss(floorWatts + unit.OnMinWatts, position, wantedWatts - topWatts - inFleet.PromisedWatts);
                var servesNode = aim.Watts is not null && unit.Node.LackingWatts(horizon) - atNode.CountedAgainst(unit) > worthWatts;
                var keepsExportLimits = floorWatts + unit.OnMinWatts <= aim.MaxWatts + RoundingWatts
                    && atNode.LeastWatts + unit.OnMinWatts <= unit.Node.MostRoomToSupply + RoundingWatts;
                if (unit.MustRun || (keepsExportLimits && (servesFleet || servesNode)))
                {
                    chosen.Add(unit);
                    floorWatts += unit.MustRun ? 0 : unit.OnMinWatts;
                    atNode.LeastWatts += unit.MustRun ? 0 : unit.OnMinWatts;
                    inFleet.Add(unit, roomWatts);
                    atNode.Add(unit, roomWatts);
                }
            }
        }
    }

    /// <summary>A unit whose least power is more than the fleet can take up runs only if that makes the miss smaller.</summary>
    /// <param name="floorWatts">The least that the fleet can give with the unit on.</param>
    /// <param name="shortfallWatts">What the fleet lacks at its most with the unit off.</param>
    private bool LessensMiss(double floorWatts, MeritPosition position, double shortfallWatts)
    {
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
        var takenWatts = 0.0;
        var takenAtNodes = new Dictionary<NodeCapacity, double>();
        loads.FindAll(load => load.MustRun).ForEach(load => Take(load, load.OnMinWatts));
        foreach (var equals in loads.GroupBy(load => load.Position))
        {
            var position = equals.Key;

            // The least power of a dearer unit is no surplus. It goes to the batteries, so that the unit can stop the sooner.
            var suppliedWatts = running.Where(unit => unit.Position <= position).Sum(unit => unit.MaxWatts);
            var surplusWatts = capacity.WattsThrough(position) + suppliedWatts - aim.WattsForLoad(position.Tier);
            var first = chosen.Count;
            foreach (var load in equals)
            {
                var slackWatts = load.IsOn ? LoadHysteresisShare * load.OnMinWatts : 0;
                var hasSurplus = aim.Watts is not null && surplusWatts - takenWatts >= load.OnMinWatts - slackWatts - RoundingWatts;
                var hasRoom = load.Node.RoomToDraw(position) - takenAtNodes.GetValueOrDefault(load.Node) >= load.OnMinWatts - RoundingWatts;
                if (load.MustRun || (hasSurplus && hasRoom))
                {
                    chosen.Add(load);
                    Take(load, load.MustRun ? 0 : load.OnMinWatts);
                }
            }

            chosen[first..].ForEach(load => Take(load, load.MaxWatts - load.OnMinWatts));
        }

        void Take(Candidate load, double watts)
        {
            takenWatts += watts;
            takenAtNodes[load.Node] = takenAtNodes.GetValueOrDefault(load.Node) + watts;
        }
    }

    /// <summary>What the suppliers that were chosen so far give, in the whole fleet or at one node.</summary>
    private sealed class Supply
    {
        private double runningWatts;

        public double LeastWatts { get; set; }

        public double PromisedWatts { get; private set; }

        /// <summary>A unit that is starting keeps others from being started, but only one that runs lets another stop.</summary>
        public double CountedAgainst(Candidate next) => next.IsOn ? runningWatts : PromisedWatts;

        /// <param name="roomWatts">What the connection of the unit's node leaves for it.</param>
        public void Add(Candidate unit, double roomWatts)
        {
            var watts = Math.Clamp(roomWatts, 0, unit.MaxWatts);
            PromisedWatts += watts;
            runningWatts += unit.IsRunning ? watts : 0;
        }
    }
}
