using Apportion.Cli.Plots;
using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Simulating;

/// <summary>The series and panels of a run that tell of the grid and of each resource.</summary>
internal sealed class SiteTrace(Experiment experiment)
{
    private const string Grid = $"{Names.Fleet}/{SeriesNames.Grid}";
    private const string Target = $"{Names.Fleet}/{SeriesNames.Target}";
    private const string OtherLoad = $"{Names.Fleet}/{SeriesNames.OtherLoad}";
    private const string Energy = "energy_wh";
    private const int MaxResources = 64;

    private readonly IReadOnlyList<ResourceRecorder> resources = experiment.Resources.Count <= MaxResources ? experiment.Resources : [];

    public IEnumerable<(string Name, Func<double> Read)> Series()
    {
        if (experiment.IsSite)
        {
            yield return (Grid, () => experiment.Site.GridWatts);
            yield return (Target, () => experiment.TargetWatts ?? double.NaN);
            yield return (OtherLoad, () => experiment.Site.LoadWatts);
        }

        foreach (var series in experiment.Response?.Series() ?? [])
        {
            yield return series;
        }

        foreach (var resource in resources)
        {
            yield return ($"{resource.Name}/{SeriesNames.Measured}", () => resource.Watts);
            yield return ($"{resource.Name}/{Energy}", () => resource.EnergyWattHours);
            if (resource.SocPercent is not null)
            {
                yield return ($"{resource.Name}/{SeriesNames.StateOfCharge}", () => resource.SocPercent ?? double.NaN);
            }
        }
    }

    /// <summary>A site's own panel replaces those of the fleet's total, which is only a means to it.</summary>
    public Figure Draw(Trace trace, SimulationReport report)
    {
        var figure = trace.Draw(report);
        var x = trace.X;
        List<Panel> panels = experiment.IsSite ? [GridPanel(trace, x)] : [.. figure.Panels];
        panels.InsertRange(0, experiment.Response is null ? [] : ResponseRecorder.Panels(trace));
        if (resources.Count == 0)
        {
            return figure with { Panels = panels };
        }

        if (experiment.IsSite || resources.Count > experiment.World.Nodes.Count)
        {
            panels.Add(new("Power (W)", Curves(SeriesNames.Measured, _ => true)) { Title = "Resources" });
        }

        if (resources.Any(resource => resource.SocPercent is not null))
        {
            var charges = Curves(SeriesNames.StateOfCharge, resource => resource.SocPercent is not null);
            panels.Add(new("Charge (%)", charges) { Title = "Batteries", YRange = (0, 100) });
        }

        panels.Add(new("Energy (Wh)", Curves(Energy, _ => true)) { Title = "What each resource has given, less what it has taken" });
        return figure with { Panels = panels };

        // A resource has one colour in every panel.
        List<Curve> Curves(string quantity, Func<ResourceRecorder, bool> has) =>
        [
            .. resources.Index().Where(each => has(each.Item))
                .Select(each => new Curve(each.Item.Name, x, trace[$"{each.Item.Name}/{quantity}"]) { Colour = each.Index }),
        ];
    }

    private Panel GridPanel(Trace trace, double[] x)
    {
        var grid = experiment.World.Fleet.Grid;
        List<Curve> curves = [trace.WithPeaks("grid", Grid), trace.WithPeaks("target", Target, CurveStyle.Steps)];
        var gridWatts = curves[0].Y;
        if (grid.Meter is not null)
        {
            var load = trace.WithPeaks("other load", OtherLoad);
            curves.Add(load with { Y = [.. load.Y.Select(watts => -watts)] });
        }

        // A limit that is never neared would only flatten the rest.
        foreach (var (name, limit) in new[] { ("export limit", grid.ExportLimitWatts), ("import limit", -grid.ImportLimitWatts) })
        {
            if (limit is { } watts && Math.Abs(watts) <= 2 * gridWatts.Max(Math.Abs))
            {
                curves.Add(new(name, [x[0], x[^1]], [watts, watts], CurveStyle.Target));
            }
        }

        return new("Export (W)", curves) { Title = "Grid" };
    }
}
