using Apportion.Cli.Plots;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>A run sampled at a regular step, under the historian's series names. A long run is thinned, so its size is bounded.</summary>
internal sealed class Trace
{
    public const string Demand = $"{Names.Fleet}/{SeriesNames.Demand}";
    public const string Reference = $"{Names.Fleet}/{SeriesNames.Reference}";
    public const string Measured = $"{Names.Fleet}/{SeriesNames.Measured}";

    private const int MaxRows = 30_000;
    private const int MaxNodes = 32;

    // In tenths of a second. Each divides the next, so thinning keeps rows that there are.
    private static readonly int[] Steps = [1, 5, 10, 50, 100, 600, 3000, 18_000];

    private readonly OrderedDictionary<string, Func<double>> series;
    private readonly List<(long Tenths, double[] Values)> rows = [];
    private readonly Dictionary<string, Envelope> peaks = [];
    private readonly Envelope error = new();
    private int coarseness;
    private long tenths;

    /// <param name="more">Further series, by name.</param>
    public Trace(Experiment experiment, params IEnumerable<(string Name, Func<double> Read)> more)
    {
        var world = experiment.World;
        Nodes = world.Nodes.Count <= MaxNodes ? world.Nodes : [];
        series = new()
        {
            [Demand] = () => experiment.DemandWatts ?? double.NaN,
            [Reference] = () => world.TotalReferenceWatts,
            [Measured] = () => experiment.MeasuredWatts,
        };
        foreach (var node in Nodes)
        {
            series[$"{node.Id}/{SeriesNames.Reference}"] = () => node.ReferenceWatts;
            series[$"{node.Id}/{SeriesNames.Measured}"] = () => node.MeasuredWatts ?? double.NaN;
        }

        foreach (var (name, read) in more)
        {
            series[name] = read;
        }

        world.Every(TimeSpan.FromMilliseconds(100), Sample);

        // What the whole fleet does is judged at every tick, and its error at every instant. Its picture must show no less.
        foreach (var (name, read) in series.Where(each => each.Key.StartsWith($"{Names.Fleet}/", StringComparison.Ordinal)))
        {
            var envelope = peaks[name] = new();
            world.Every(Experiment.Tick, () => envelope.Add(world.Now.TotalSeconds, read()));
        }

        experiment.Error.Lasted += (from, until, watts) =>
        {
            error.Add(from.TotalSeconds, watts);
            error.Add(until.TotalSeconds, watts);
        };
    }

    /// <summary>The nodes that have series of their own: none in a large fleet.</summary>
    public IReadOnlyList<SimulatedNode> Nodes { get; }

    public double[] Seconds => [.. rows.Select(row => row.Tenths / 10.0)];

    /// <summary>The times of the rows, in the unit of a figure's x axis.</summary>
    public double[] X => [.. Seconds.Select(seconds => seconds / TimeAxis.Seconds)];

    private (string Unit, int Seconds) TimeAxis =>
        ((tenths - 1) / 10.0) switch { > 7200 => ("h", 3600), > 600 => ("min", 60), _ => ("s", 1) };

    /// <summary>NaN is unknown.</summary>
    public double[] this[string name] => [.. rows.Select(row => row.Values[series.IndexOf(name)])];

    /// <summary>One of the fleet's series, with the peaks that fall between rows.</summary>
    public Curve WithPeaks(string label, string name, CurveStyle style = CurveStyle.Line) =>
        peaks[name].ToCurve(label, TimeAxis.Seconds, style);

    public void SaveCsv(string path) => OutputFile.Write(path, file =>
    {
        using var csv = new StreamWriter(file) { NewLine = "\n" };
        csv.WriteLine(string.Join(',', series.Keys.Prepend("time_s")));
        foreach (var (time, values) in rows)
        {
            csv.WriteLine(string.Join(',', values.Select(Cell).Prepend(Cell(time / 10.0))));
        }
    });

    public Figure Draw(SimulationReport report)
    {
        var x = X;
        List<Panel> panels =
        [
            new(
                "Total (W)",
                [WithPeaks("reference", Reference), WithPeaks("measured", Measured), WithPeaks("demand", Demand, CurveStyle.Target)]),
            new("Error (W)", [error.ToCurve("", TimeAxis.Seconds)])
            {
                Title = $"Total reference less demand, at every instant (worst {Terminal.Watts(report.ErrorW?.Max)})",
            },
        ];
        if (Nodes.Count > 0)
        {
            panels.Add(new(
                "Reference (W)", [.. Nodes.Select(node => new Curve(node.Id, x, this[$"{node.Id}/{SeriesNames.Reference}"]))])
            { Title = "Nodes" });
        }

        return new(
            $"Fleet {report.Fleet}, {Plural.Of(report.Nodes, "node")}, {report.Solver}", $"Simulated time ({TimeAxis.Unit})", panels);
    }

    private static string Cell(double value) => double.IsNaN(value) ? "" : $"{Math.Round(value, 4) + 0.0:0.####}";

    private void Sample()
    {
        if (rows.Count == MaxRows && coarseness < Steps.Length - 1)
        {
            coarseness++;
            rows.RemoveAll(row => row.Tenths % Steps[coarseness] != 0);
        }

        if (tenths % Steps[coarseness] == 0)
        {
            rows.Add((tenths, [.. series.Values.Select(read => read())]));
        }

        tenths++;
    }
}
