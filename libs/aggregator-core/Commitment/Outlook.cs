using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What the fleet has stored, what it can reach, and how long it can hold its demand if sun and load stay as they are.</summary>
internal sealed class Outlook(FleetResources specs)
{
    private const double RoundingWatts = 1;
    private const int Bisections = 30;

    /// <summary>Bands only approximate the order of endurance, so a fleet lasts a little less long than the best dispatch would.</summary>
    private const double BandEfficiency = 0.98;

    /// <summary>Sun and charge will have changed by the time that a later demand starts, so it is not judged.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromMinutes(1);

    private Partition? serving;

    /// <param name="serving">Null unless all of its nodes are heard.</param>
    public void Observe(Partition? serving) => this.serving = serving;

    public FleetStatus AddTo(FleetStatus status, FleetAim? aim)
    {
        if (serving?.Nodes.Values.Any(node => node.Resources.Any(resource => resource.Kind == ResourceKind.Battery)) != true)
        {
            return status;
        }

        var resources = specs.Of(serving).ToList();
        var endurance = aim is null ? null : Endurance(resources, aim, specs.Sharing == Sharing.Rating);
        return status with
        {
            StoredWh = Totals.Rounded(StoredWattHours(resources)),
            EnduranceS = endurance is { } time ? Math.Round(time.TotalSeconds) : null,
        };
    }

    /// <summary>A warning for a demand that a limit cuts, or that the fleet cannot meet even by starting or stopping units.</summary>
    public string? OutOfReach(DemandResult demand, SitePlan? plan, Instant now)
    {
        if (demand.Watts is not { } demandWatts || demand.Start > now.Wall + Horizon || plan is null || serving is null)
        {
            return null;
        }

        var watts = plan.WattsFor(demandWatts);
        var reach = Reach(serving);
        var missWatts = demandWatts + plan.WattsForZero - reach.Clamp(watts);
        if (Math.Abs(missWatts) <= RoundingWatts)
        {
            return null;
        }

        var cause = reach.Contains(watts) ? "the grid limit allows" : "the fleet can give";
        var bound = missWatts > 0 ? "at most" : "no less than";
        return FormattableString.Invariant($"It is out of reach now: {cause} {bound} {(long)Math.Round(demandWatts - missWatts)} W.");
    }

    private WattRange Reach(Partition partition)
    {
        var leastWatts = 0.0;
        var mostWatts = 0.0;
        foreach (var (id, node) in partition.Nodes)
        {
            var connection = specs.ConnectionOf(id);
            leastWatts += connection.Clamp(node.Resources.Sum(LeastOf));
            mostWatts += connection.Clamp(node.Resources.Sum(MostOf));
        }

        return new(leastWatts, mostWatts);
    }

    /// <summary>In the batteries that can discharge. Null without any, or if the charge or the capacity of one is unknown.</summary>
    private static double? StoredWattHours(IEnumerable<FleetResource> resources)
    {
        var stored = resources.Where(resource => resource.Spec is { Kind: ResourceKind.Battery, MaxWatts: > 0 })
            .Select(battery => battery.Spec.CapacityWattHours * battery.Status.SocPercent / 100).ToList();
        return stored.Count == 0 || stored.Contains(null) ? null : stored.Sum();
    }

    /// <summary>0 if the demand is out of reach. Null if no battery limits it, or one whose charge or capacity is unknown.</summary>
    private static TimeSpan? Endurance(IReadOnlyList<FleetResource> resources, FleetAim aim, bool sharesByRating)
    {
        if (aim.Watts is not { } watts)
        {
            return null;
        }

        var batteries = resources.Where(resource => resource.Spec.Kind == ResourceKind.Battery).ToList();
        var others = resources.Where(resource => resource.Spec.Kind != ResourceKind.Battery).ToList();
        var toGiveWatts = watts - others.Sum(other => aim.ComesAfterGrid(other.Spec.SupplyTier) ? other.Status.MinW : MostOf(other.Status));
        if (toGiveWatts > RoundingWatts)
        {
            var giving = batteries.Where(battery => MostOf(battery.Status) > 0);
            return Lasts([.. giving.Select(battery => StoredEnergy.ToGive(battery.Status, battery.Spec))], toGiveWatts, sharesByRating);
        }

        // Self-consumption exports its surplus, and is not missed when the batteries are full.
        var toTakeWatts = others.Sum(other => LeastOf(other.Status)) - watts;
        if (toTakeWatts > RoundingWatts && !aim.IsSelfConsumption)
        {
            var taking = batteries.Where(battery => LeastOf(battery.Status) < 0);
            return Lasts([.. taking.Select(battery => StoredEnergy.ToTake(battery.Status, battery.Spec))], toTakeWatts, sharesByRating);
        }

        return null;
    }

    /// <summary>The most that a resource can give, be that only after a start or a stop.</summary>
    private static double MostOf(ResourceStatus resource) => resource.Unit switch
    {
        null or { State: UnitState.Failed } or { State: UnitState.Running, Draws: false } => resource.MaxW,
        var unit => unit.MaxW >= unit.OnMinW ? unit.MaxW : 0,
    };

    /// <summary>The least that a resource can give, be that only after a start or a stop.</summary>
    private static double LeastOf(ResourceStatus resource) => resource.Unit switch
    {
        null or { State: UnitState.Failed } or { State: UnitState.Running, Draws: true } => resource.MinW,
        var unit => -unit.MinW >= unit.OnMinW ? unit.MinW : 0,
    };

    private static TimeSpan? Lasts(List<StoredEnergy?> batteries, double watts, bool sharesByRating)
    {
        if (batteries.Contains(null))
        {
            return null;
        }

        var known = batteries.ConvertAll(battery => battery!.Value);
        var hours = LongestHours(known, watts);
        hours = sharesByRating ? Math.Min(hours, HoursByRating(known, watts)) : BandEfficiency * hours;
        return TimeSpan.FromHours(Math.Min(hours, TimeSpan.HoursPerDay * Contracts.Limits.SeriesDays));
    }

    /// <summary>The longest time for which the powers that the batteries can each keep up still add up to these watts.</summary>
    private static double LongestHours(List<StoredEnergy> batteries, double watts)
    {
        var low = 0.0;
        var high = batteries.Sum(battery => battery.WattHours) / watts;
        for (var step = 0; step < Bisections; step++)
        {
            var hours = (low + high) / 2;
            if (batteries.Sum(battery => battery.WattsFor(hours)) >= watts - RoundingWatts)
            {
                low = hours;
            }
            else
            {
                high = hours;
            }
        }

        return low;
    }

    /// <summary>By rating all give the same fraction, so they run out one after another, until the rest are too weak.</summary>
    private static double HoursByRating(List<StoredEnergy> batteries, double watts)
    {
        var remainingWatts = batteries.Sum(battery => battery.Watts);
        var hours = 0.0;
        var spentHours = 0.0;
        foreach (var battery in batteries.OrderBy(battery => battery.WattHours / battery.Watts))
        {
            // The last battery that is needed is not emptied: it fails when it has tapered below what the others leave to it.
            var leftToItWatts = Math.Max(0, watts - (remainingWatts - battery.Watts));
            var fullPowerHours = (battery.WattHours - (battery.TaperHours * leftToItWatts)) / battery.Watts;
            hours += Math.Max(0, fullPowerHours - spentHours) * remainingWatts / watts;
            if (leftToItWatts > 0)
            {
                break;
            }

            spentHours = fullPowerHours;
            remainingWatts -= battery.Watts;
        }

        return hours;
    }
}
