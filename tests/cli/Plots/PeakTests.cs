using Apportion.Cli.Plots;
using Apportion.Cli.Simulating;
using Apportion.Simulation.Topologies;
using ScottPlot.Plottables;

namespace Apportion.Cli.Tests.Plots;

/// <summary>A picture must show what its title and the report say, and nothing that is only rounding.</summary>
public sealed class PeakTests
{
    [Fact]
    public void An_error_that_falls_between_two_rows_of_the_trace_is_drawn_at_its_full_height()
    {
        var fleet = Topology.Ring(6).ToFleet();
        var experiment = new Experiment(new(fleet, Seed: 1) { DemandWatts = 6000, Duration = TimeSpan.FromSeconds(3) });
        var trace = new Trace(experiment);
        experiment.World.RunFor(TimeSpan.FromSeconds(1));
        experiment.Settle(TimeSpan.FromSeconds(1));
        experiment.World.RunFor(TimeSpan.FromSeconds(1.01));
        experiment.World.Aggregator.Play(0);
        experiment.World.RunFor(TimeSpan.FromSeconds(0.02));
        experiment.World.Aggregator.Play(6000);

        var report = experiment.Run(_ => { });

        Assert.Equal(6000, report.ErrorW!.Max, tolerance: 1);
        Assert.All(trace[Trace.Reference][10..], watts => Assert.Equal(6000, watts, tolerance: 1));
        Assert.Equal(-report.ErrorW.Max, trace.Draw(report).Panels[1].Curves[0].Y.Where(double.IsFinite).Min(), tolerance: 1e-3);
    }

    [Fact]
    public void A_long_series_keeps_its_peaks_and_its_order_in_few_points()
    {
        var envelope = new Envelope();
        for (var tick = 0; tick < 200_000; tick++)
        {
            envelope.Add(tick / 20.0, tick switch { 1001 => -7, 150_001 => 9, _ => Math.Sin(tick) });
        }

        var points = envelope.Points.ToList();
        Assert.Equal([(50.05, -7), (7500.05, 9)], points.Where(point => Math.Abs(point.Value) > 1));
        Assert.Equal(points.OrderBy(point => point.Seconds), points);
        Assert.InRange(points.Count, 2000, 17_000);
    }

    [Fact]
    public void Rounding_does_not_fill_an_axis()
    {
        using var plot = PanelPlot.Create(new("", "", [new("W", [new("", [0, 1], [0, 3e-7])])]), index: 0);

        Assert.Equal(0.1, plot.Axes.GetLimits().VerticalSpan, tolerance: 1e-9);
    }

    [Fact]
    public void Twelve_curves_that_coincide_each_have_their_own_colour_and_places_for_their_marks()
    {
        double[] x = [.. Enumerable.Range(0, 600).Select(step => (double)step)];

        using var plot = PanelPlot.Create(new("", "", [new("W", [.. Enumerable.Range(1, 12).Select(n => new Curve($"n{n}", x, x))])]), 0);

        var marks = plot.GetPlottables<Markers>().ToList();
        Assert.Equal(12, marks.DistinctBy(mark => (mark.MarkerFillColor.ARGB, mark.MarkerLineColor.ARGB)).Count());
        Assert.Distinct(marks.SelectMany(mark => mark.Data.GetScatterPoints()).Select(point => point.X));
        Assert.Equal(12, plot.Legend.GetItems().Length);
    }
}
