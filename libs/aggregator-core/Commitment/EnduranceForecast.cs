using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>Foretells how long batteries let the fleet hold a demand, by playing the merit order forward in time.</summary>
/// <remarks>
/// A battery of 5000 W with 5 kWh stands beside a generator of 5000 W, and 6000 W are asked. If the battery gave only the 1000 W that the
/// generator cannot, it would last five hours. But by rating it gives 3000 W, and by endurance 5000 W, so the demand is missed after a
/// hundred minutes, or after sixty. Only the fleet's own order gives the true time. Batteries that must take a surplus are the mirror
/// image: all watts change sign, and the order is reversed.
/// </remarks>
internal sealed class EnduranceForecast
{
    private const double RoundingWatts = 1;

    /// <summary>Each step is this share of the time so far, so a day takes under 300 steps.</summary>
    private const double StepShare = 1.0 / 32;

    private const double MinStepHours = 1.0 / TimeSpan.SecondsPerHour;

    /// <summary>A step that cannot be served is tried again at half the length, this often.</summary>
    private const int Halvings = 4;

    private const double MaxHours = TimeSpan.HoursPerDay * Contracts.Limits.SeriesDays;

    /// <summary>Steps and bands only approximate each other, and a forecast should rather be short than long.</summary>
    private const double Confidence = 0.98;

    private readonly FleetAim aim;
    private readonly Sharing sharing;
    private readonly int sign;
    private readonly List<Source> sources = [];
    private readonly List<Connection> connections = [];

    /// <summary>What is asked beyond what the fleet gives with none of the <see cref="sources"/>.</summary>
    private double wantedWatts;

    /// <summary>What is asked beyond all that the fleet can give without its batteries.</summary>
    private double leftToBatteriesWatts;
    private bool hasUnknownBattery;

    /// <param name="sign">1 for batteries that give, and -1 for batteries that take.</param>
    private EnduranceForecast(FleetResources fleet, Partition serving, FleetAim aim, double watts, int sign)
    {
        this.aim = aim;
        this.sign = sign;
        sharing = fleet.Sharing;
        wantedWatts = sign * watts;
        leftToBatteriesWatts = sign * watts;
        foreach (var (id, status) in serving.Nodes)
        {
            var limits = fleet.ConnectionOf(id);
            AddNode(fleet.Of(id, status), limitWatts: sign > 0 ? limits.Max : -limits.Min);
        }
    }

    /// <returns>0 if the demand is out of reach. Null if no battery limits it, or one whose charge or capacity is unknown.</returns>
    public static TimeSpan? Of(FleetResources fleet, Partition serving, FleetAim aim)
    {
        if (aim.Watts is not { } watts)
        {
            return null;
        }

        // Self-consumption exports its surplus, and is not missed when the batteries are full.
        var giving = new EnduranceForecast(fleet, serving, aim, watts, sign: 1);
        if (giving.leftToBatteriesWatts > RoundingWatts || aim.IsSelfConsumption)
        {
            return giving.Play();
        }

        return new EnduranceForecast(fleet, serving, aim, watts, sign: -1).Play();
    }

    private void AddNode(IEnumerable<FleetResource> resources, double limitWatts)
    {
        var connection = new Connection();
        var leastWatts = 0.0;
        var mostWatts = 0.0;
        foreach (var resource in resources)
        {
            var (_, status, spec) = resource;
            var isUsed = sign < 0 || !aim.ComesAfterGrid(spec.SupplyTier);
            var reachWatts = sign > 0 ? resource.MostWatts : -resource.LeastWatts;
            if (spec.Kind != ResourceKind.Battery)
            {
                var startWatts = sign > 0 ? status.MinW : -status.MaxW;
                var rangeWatts = isUsed ? Math.Max(0, reachWatts - startWatts) : 0;
                leastWatts += startWatts;
                mostWatts += startWatts + rangeWatts;
                sources.Add(new(PositionOf(resource), rangeWatts, connection));
            }
            else if (isUsed && reachWatts > 0)
            {
                var store = sign > 0 ? StoredEnergy.ToGive(status, spec) : StoredEnergy.ToTake(status, spec);
                hasUnknownBattery |= store is null;
                sources.Add(new(PositionOf(resource), reachWatts, connection) { Store = store });
            }
        }

        connection.RoomWatts = Math.Max(0, limitWatts - leastWatts);
        connections.Add(connection);
        wantedWatts -= leastWatts;
        leftToBatteriesWatts -= Math.Min(mostWatts, leastWatts + connection.RoomWatts);
    }

    /// <summary>Among equals, batteries that go by endurance are first, and units that have yet to be started are last.</summary>
    private MeritPosition PositionOf(FleetResource resource)
    {
        var isBattery = resource.Spec.Kind == ResourceKind.Battery;
        var position = isBattery && sign < 0 ? MeritPosition.OfDraw(resource, sharing) : MeritPosition.OfSupply(resource);
        var rank = resource.Status.Unit is { State: not UnitState.Running } ? 1 : 0;
        return new(sign * position.Tier, sign * position.CostPerKwh, isBattery && sharing == Sharing.Endurance ? -1 : rank);
    }

    private TimeSpan? Play()
    {
        if (leftToBatteriesWatts <= RoundingWatts || hasUnknownBattery)
        {
            return null;
        }

        var hours = 0.0;
        var halvings = 0;
        while (halvings <= Halvings && hours < MaxHours)
        {
            var stepHours = Math.Max(MinStepHours, StepShare * hours) / (1 << halvings);
            if (TryServe(stepHours))
            {
                hours += stepHours;
            }
            else
            {
                halvings++;
            }
        }

        return TimeSpan.FromHours(Confidence * Math.Min(hours, MaxHours));
    }

    /// <summary>Shares the demand out for one step, and takes that out of the batteries if it can be met throughout.</summary>
    private bool TryServe(double hours)
    {
        sources.Sort(Compare);
        connections.ForEach(connection => connection.UsedWatts = 0);
        foreach (var source in sources)
        {
            var connection = source.Connection;
            source.OfferedWatts = Math.Min(source.Store?.WattsFor(hours) ?? source.Watts, connection.RoomWatts - connection.UsedWatts);
            connection.UsedWatts += source.OfferedWatts;
        }

        if (connections.Sum(connection => connection.UsedWatts) < wantedWatts - RoundingWatts)
        {
            return false;
        }

        var remainingWatts = wantedWatts;
        for (var first = 0; first < sources.Count && remainingWatts > 0;)
        {
            var next = sources.FindIndex(first, source => Compare(source, sources[first]) != 0);
            var equals = sources[first..(next < 0 ? sources.Count : next)];
            var offeredWatts = equals.Sum(source => source.OfferedWatts);
            var fraction = remainingWatts >= offeredWatts ? 1 : remainingWatts / offeredWatts;
            equals.ForEach(source => source.Store = source.Store?.Less(fraction * source.OfferedWatts * hours));
            remainingWatts -= offeredWatts;
            first += equals.Count;
        }

        return true;
    }

    private int Compare(Source a, Source b)
    {
        if (a.Position != b.Position || sharing == Sharing.Rating)
        {
            return a.Position.CompareTo(b.Position);
        }

        return Nullable.Compare(b.Store?.FullPowerHours, a.Store?.FullPowerHours);
    }

    /// <summary>What a node's own limit leaves for its sources, and how much of that they offer in the present step.</summary>
    private sealed class Connection
    {
        public double RoomWatts { get; set; }

        public double UsedWatts { get; set; }
    }

    /// <summary>The range of one resource. Only that of a battery runs out.</summary>
    private sealed record Source(MeritPosition Position, double Watts, Connection Connection)
    {
        public StoredEnergy? Store { get; set; }

        public double OfferedWatts { get; set; }
    }
}
