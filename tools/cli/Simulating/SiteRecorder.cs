using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary><c>grid</c> in the JSON of <c>simulate</c>: what truly flowed at the site's connection, whatever the meter read.</summary>
/// <param name="MeanErrorW">Against the target, from the first agreement on. Null if there was none.</param>
/// <param name="LongestExcursionS">The longest time past a limit without a break. Null without a limit.</param>
/// <param name="MeterFaults">How often the aggregator stopped trusting the meter.</param>
internal sealed record GridReport(double? MeanErrorW, double ExportedWh, double ImportedWh, double? LongestExcursionS, int MeterFaults)
{
    public string Describe() => $"exported {ExportedWh:0.#} Wh, imported {ImportedWh:0.#} Wh, mean error {Terminal.Watts(MeanErrorW)}"
        + LongestExcursionS switch
        {
            null => "",
            0 => ", never past a limit",
            var seconds => $", at most {Terminal.Seconds(seconds.Value)} at a time past a limit",
        }
        + (MeterFaults > 0 ? $", {Plural.Of(MeterFaults, "fault")} of the meter" : "");
}

/// <summary>Samples the power at the site's connection, and compares it with what was asked.</summary>
internal sealed class SiteRecorder(SimulatedFleet world, SimulatedSite site)
{
    private readonly GridSpec grid = world.Fleet.Grid;
    private readonly ExcursionTimer excursions = new(world.Fleet.Grid);
    private readonly List<(SimulatedNode Node, string Name)> storedInTier1 =
    [
        .. from node in world.Nodes
           from resource in node.Spec.Resources
           where resource.Kind != ResourceKind.Pv && resource.Priority == 1
           select (node, resource.Name),
    ];

    private double exportedWattHours;
    private double importedWattHours;
    private double errorWattHours;
    private double unservedWattHours;
    private double judgedHours;
    private bool hadMeterFault;
    private int meterFaults;

    /// <summary>As of the last sample. Null without a demand.</summary>
    public double? TargetWatts { get; private set; }

    /// <summary>As <see cref="TargetWatts"/>, without the response to the frequency.</summary>
    public double? PlainTargetWatts { get; private set; }

    /// <summary>The energy by which the site fell short of its target. Null if it never had one.</summary>
    public double? UnservedWattHours => judgedHours > 0 ? Math.Round(unservedWattHours, 3) : null;

    /// <param name="demandWatts">Null leaves the standing demand.</param>
    /// <param name="responseWatts">What a frequency curve adds to the demand.</param>
    /// <param name="reach">The sum of the nodes' offers.</param>
    /// <param name="isJudged">Whether a miss counts yet.</param>
    public void Sample(TimeSpan step, double? demandWatts, double responseWatts, Offer reach, bool isJudged)
    {
        var gridWatts = site.GridWatts;
        excursions.Sample(gridWatts, world.Now);
        exportedWattHours += Math.Max(0, gridWatts) * step.TotalHours;
        importedWattHours += Math.Max(0, -gridWatts) * step.TotalHours;
        var hasMeterFault = world.Aggregator.Status?.MeterFault is not null;
        meterFaults += hasMeterFault && !hadMeterFault ? 1 : 0;
        hadMeterFault = hasMeterFault;
        PlainTargetWatts = WithinLimits(demandWatts ?? StandingWatts(reach));
        TargetWatts = WithinLimits(PlainTargetWatts + responseWatts);
        if (isJudged && TargetWatts is { } targetWatts)
        {
            judgedHours += step.TotalHours;
            errorWattHours += Math.Abs(gridWatts - targetWatts) * step.TotalHours;
            unservedWattHours += Math.Max(0, targetWatts - gridWatts) * step.TotalHours;
        }
    }

    public GridReport Report() => new(
        judgedHours > 0 ? Math.Round(errorWattHours / judgedHours, 3) : null,
        Math.Round(exportedWattHours, 3),
        Math.Round(importedWattHours, 3),
        (grid.ExportLimitWatts ?? grid.ImportLimitWatts) is null ? null : excursions.Longest.TotalSeconds,
        meterFaults);

    /// <summary>Self-consumption is judged against what a controller would do that knew the load and every offer at once.</summary>
    private double? StandingWatts(Offer reach)
    {
        if (world.Fleet.StandingDemand is not { IsSelfConsumption: true })
        {
            return world.Fleet.StandingDemand?.Watts;
        }

        // What a battery or generator with priority 1 could give serves the load, but is no surplus to be exported.
        var tier1Watts = reach.FloorWatts + reach[1] - site.LoadWatts;
        var surplusWatts = tier1Watts - storedInTier1.Sum(stored => RangeAboveZero(stored.Node, stored.Name));
        return Math.Min(Math.Max(0, surplusWatts), tier1Watts + reach[2] + reach[3]);
    }

    private static double RangeAboveZero(SimulatedNode node, string name) =>
        node.Controller?.Status?.Resources.FirstOrDefault(resource => resource.Name == name) is { } status
            ? Math.Max(0, status.MaxW) - Math.Max(0, status.MinW)
            : 0;

    private double? WithinLimits(double? watts) => watts is { } known
        ? Math.Clamp(known, -(grid.ImportLimitWatts ?? double.MaxValue), grid.ExportLimitWatts ?? double.MaxValue)
        : null;
}
