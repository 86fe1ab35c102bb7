using ScottPlot;
using ScottPlot.TickGenerators;

namespace Apportion.Cli.Plots;

/// <summary>Turns one panel of a figure into a ScottPlot plot.</summary>
internal static class PanelPlot
{
    private const int MaxLegendEntries = 32;

    /// <summary>The y axis spans at least this much of its unit. Fitted to less, it would show rounding as if it were a result.</summary>
    private const double SmallestYSpan = 0.1;

    // The first seven are Okabe and Ito's palette, which colour-blind readers can tell apart.
    private static readonly Color[] Palette = Color.FromHex(
    [
        "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#777777", "#332288", "#999933", "#882255", "#EE3377", "#663300",
    ]);

    // Seven shapes and twelve colours give 84 different pairs.
    private static readonly MarkerShape[] Shapes =
    [
        MarkerShape.FilledCircle, MarkerShape.FilledSquare, MarkerShape.FilledTriangleUp, MarkerShape.FilledDiamond,
        MarkerShape.FilledTriangleDown, MarkerShape.OpenCircle, MarkerShape.OpenSquare,
    ];

    /// <summary>0 for a panel with too many curves to name.</summary>
    public static int LegendEntries(Panel panel) =>
        panel.Curves.Where(curve => curve.Name.Length > 0).DistinctBy(curve => curve.Name).Count() is <= MaxLegendEntries and var count
            ? count
            : 0;

    public static Plot Create(Figure figure, int index)
    {
        var panel = figure.Panels[index];
        var isLast = index == figure.Panels.Count - 1;
        var plot = new Plot();
        double[]? stackTop = null;
        var coloured = panel.Curves.Where(curve => curve.Style != CurveStyle.Target)
            .Select((curve, place) => curve with { Colour = curve.Colour ?? place }).ToList();
        var lines = coloured.FindAll(curve => curve.Style is CurveStyle.Line or CurveStyle.Steps);

        // Equal nodes have equal curves, of which colour alone would show only the last.
        var marked = lines.Count > 1 && LegendEntries(panel) > 0 && !panel.Logarithmic ? lines : [];
        foreach (var curve in coloured)
        {
            var colour = Palette[curve.Colour!.Value % Palette.Length];
            if (curve.Style == CurveStyle.Stacked)
            {
                stackTop = AddBand(plot, curve, stackTop ?? new double[curve.X.Count], colour);
            }
            else
            {
                AddLine(plot, panel, marked.Contains(curve) ? curve with { Name = "" } : curve, colour);
            }
        }

        AddMarks(plot, marked);

        // Targets of one name, such as the two edges of a band, share one entry of the legend.
        HashSet<string> named = [];
        foreach (var target in panel.Curves.Where(curve => curve.Style == CurveStyle.Target))
        {
            AddLine(plot, panel, named.Add(target.Name) ? target : target with { Name = "" }, Colors.Black);
        }

        SetXAxis(plot, figure);
        SetYAxis(plot, panel);
        var title = string.Join(": ", new[] { index == 0 ? figure.Title : null, panel.Title }.Where(part => !string.IsNullOrEmpty(part)));
        plot.Title(title, 17);
        plot.XLabel(isLast ? figure.XLabel : "", 15);
        plot.YLabel(panel.YLabel, 15);
        plot.Axes.Left.TickLabelStyle.FontSize = plot.Axes.Bottom.TickLabelStyle.FontSize = 13;
        PlaceLegend(plot, figure, panel, isLast);
        return plot;
    }

    private static void AddLine(Plot plot, Panel panel, Curve curve, Color colour)
    {
        var name = curve.Name;
        var ys = curve.Y.Select(y => panel.Logarithmic ? Math.Log10(y) : y).ToArray();
        for (var start = 0; start < ys.Length; start++)
        {
            var gap = Array.FindIndex(ys, start, y => !double.IsFinite(y));
            var end = gap < 0 ? ys.Length : gap;
            if (end > start)
            {
                var line = plot.Add.Scatter(curve.X.Take(start..end).ToArray(), ys[start..end], colour);
                line.LineWidth = curve.Style == CurveStyle.Target ? 1.2f : 1.8f;
                line.LinePattern = curve.Style == CurveStyle.Target ? LinePattern.DenselyDashed : LinePattern.Solid;
                line.ConnectStyle =
                    curve.Style is CurveStyle.Steps or CurveStyle.Target ? ConnectStyle.StepHorizontal : ConnectStyle.Straight;
                line.MarkerSize = curve.Style == CurveStyle.Marked ? 8 : end - start == 1 ? 4 : 0;
                (line.LegendText, name) = (name, "");
            }

            start = end;
        }
    }

    /// <summary>The curves take turns along the x axis, so that no mark covers another where they coincide.</summary>
    private static void AddMarks(Plot plot, List<Curve> curves)
    {
        var each = curves.Count <= Palette.Length ? 5 : 3;
        foreach (var (turn, curve) in curves.Index())
        {
            double[] xs = [.. curve.X];
            var places = Enumerable.Range(0, xs.Length > 0 ? each : 0)
                .Select(round => xs[0] + ((xs[^1] - xs[0]) * ((round * curves.Count) + turn + 0.5) / (each * curves.Count)))
                .Select(x => Array.FindLastIndex(xs, earlier => earlier <= x))
                .Where(place => place >= 0 && double.IsFinite(curve.Y[place]))
                .ToList();
            var (colour, shape) = (Palette[curve.Colour!.Value % Palette.Length], Shapes[curve.Colour.Value % Shapes.Length]);
            plot.Add.Markers([.. places.Select(place => xs[place])], places.Select(place => curve.Y[place]).ToArray(), shape, 10, colour)
                .MarkerLineWidth = 2;
            plot.Legend.ManualItems.Add(new()
            {
                LabelText = curve.Name,
                LineStyle = new() { Color = colour, Width = 1.8f },
                MarkerStyle = new(shape, 10, colour) { LineWidth = 2 },
            });
        }
    }

    private static double[] AddBand(Plot plot, Curve curve, double[] bottom, Color colour)
    {
        double[] top = [.. bottom.Zip(curve.Y, (below, y) => double.IsFinite(y) ? below + y : below)];
        var band = plot.Add.FillY([.. curve.X], bottom, top);
        band.FillColor = colour;
        band.LineWidth = 0;
        band.LegendText = curve.Name;
        return top;
    }

    private static void SetXAxis(Plot plot, Figure figure)
    {
        if (figure.XIsTime)
        {
            var ticks = (DateTimeAutomatic)plot.Axes.DateTimeTicksBottom().TickGenerator;
            ticks.LabelFormatter = time => time.TimeOfDay == TimeSpan.Zero ? $"{time:yyyy-MM-dd}" : $"{time:HH:mm:ss}\n{time:yyyy-MM-dd}";
        }
        else
        {
            plot.Axes.Bottom.TickGenerator = new NumericAutomatic { MinimumTickSpacing = 70 };
        }

        plot.Axes.Margins(0, 0.08);
        var xs = figure.Panels.SelectMany(panel => panel.Curves).SelectMany(curve => curve.X).DefaultIfEmpty().ToArray();
        var (first, last) = (xs.Min(), xs.Max());
        var margin = last > first ? (last - first) / 100 : figure.XIsTime ? TimeSpan.FromMinutes(1).TotalDays : 1;
        plot.Axes.SetLimitsX(first - margin, last + margin);
    }

    private static void SetYAxis(Plot plot, Panel panel)
    {
        plot.Axes.Left.TickGenerator = panel.Logarithmic
            ? new NumericAutomatic
            {
                IntegerTicksOnly = true,
                MinorTickGenerator = new LogMinorTickGenerator(),
                LabelFormatter = exponent => $"{Math.Pow(10, exponent):0.############}",
            }
            : new NumericAutomatic { MinimumTickSpacing = 35, LabelFormatter = y => $"{Math.Round(y, 9) + 0.0:G9}" };
        if (panel.YRange is var (min, max))
        {
            plot.Axes.SetLimitsY(panel.Logarithmic ? Math.Log10(min) : min, panel.Logarithmic ? Math.Log10(max) : max);
        }
        else if (!panel.Logarithmic && panel.Curves.All(curve => curve.Style != CurveStyle.Stacked))
        {
            var ys = panel.Curves.SelectMany(curve => curve.Y).Where(double.IsFinite).DefaultIfEmpty().ToArray();
            var middle = (ys.Min() + ys.Max()) / 2;

            // Labels have nine digits, so a large value needs a wider span for them to differ.
            var span = Math.Max(1.16 * (ys.Max() - ys.Min()), Math.Max(SmallestYSpan, 1e-6 * Math.Abs(middle)));
            plot.Axes.SetLimitsY(middle - (span / 2), middle + (span / 2));
        }
    }

    // The legend stands beside the data, and every panel leaves the same room for it so that their x axes line up.
    private static void PlaceLegend(Plot plot, Figure figure, Panel panel, bool isLast)
    {
        static bool HasLegend(Panel panel) => LegendEntries(panel) > 0;

        var longest = figure.Panels.Where(HasLegend).SelectMany(other => other.Curves).Max(curve => (int?)curve.Name.Length);
        var room = longest is { } letters ? Math.Min(95 + (7.5f * letters), 450) : 40;
        plot.Layout.Fixed(new PixelPadding(110, room, isLast ? 75 : 45, 45));
        plot.HideLegend();
        if (HasLegend(panel))
        {
            plot.ShowLegend(Edge.Right);
            plot.Legend.FontSize = 13;
            plot.Legend.OutlineWidth = 0;
            plot.Legend.ShadowColor = Colors.Transparent;
        }
    }
}
