using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What the fleet has stored, what it can reach, and how long it can hold its demand if sun and load stay as they are.</summary>
internal sealed class Outlook(FleetResources specs)
{
    private const double RoundingWatts = 1;

    /// <summary>How long a forecast stands. The status may change ten times a second, and a large fleet's forecast takes a while.</summary>
    private const double ForecastSeconds = 1;

    /// <summary>Sun and charge will have changed by the time that a later demand starts, so it is not judged.</summary>
    private static readonly TimeSpan Horizon = TimeSpan.FromMinutes(1);

    private Partition? serving;
    private (double? DemandWatts, double? UptimeSeconds, TimeSpan? Endurance) forecast;

    /// <param name="serving">Null unless all of its nodes are heard.</param>
    public void Observe(Partition? serving) => this.serving = serving;

    public FleetStatus AddTo(FleetStatus status, FleetAim? aim)
    {
        if (serving?.Nodes.Values.Any(node => node.Resources.Any(resource => resource.Kind == ResourceKind.Battery)) != true)
        {
            return status;
        }

        var stands = status.DemandW == forecast.DemandWatts && status.UptimeS - forecast.UptimeSeconds < ForecastSeconds;
        if (!stands)
        {
            forecast = (status.DemandW, status.UptimeS, aim is null ? null : EnduranceForecast.Of(specs, serving, aim));
        }

        return status with
        {
            StoredWh = Totals.Rounded(StoredWattHours(specs.Of(serving))),
            EnduranceS = forecast.Endurance is { } time ? Math.Round(time.TotalSeconds) : null,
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
            leastWatts += connection.Clamp(specs.Of(id, node).Sum(resource => resource.LeastWatts));
            mostWatts += connection.Clamp(specs.Of(id, node).Sum(resource => resource.MostWatts));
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
}
