using Apportion.Cli.Plots;
using Apportion.Cli.Simulating;
using Apportion.Consensus;
using Apportion.Contracts.Converters;
using Apportion.Profiles.Playing;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Reproducing;

/// <summary>The paper's eight hours, on the real node logic, and our counterparts of its figures 6 to 11.</summary>
internal sealed class DayExperiment
{
    private const double Demand = PaperSetup.DemandWatts;
    private const double PaperErrorWatts = 150;
    private const int CyclesShown = 3;

    private static readonly TimeSpan Day = TimeSpan.FromHours(8);
    private static readonly TimeSpan CyclesShownFrom = TimeSpan.FromHours(1.5);

    // Time for the converters to start from 0 W, which the paper's figures leave out.
    private static readonly TimeSpan StartUp = TimeSpan.FromSeconds(1);

    private readonly Experiment experiment;
    private readonly Trace trace;
    private readonly Dictionary<string, double> levels = [];
    private readonly List<(string Node, CycleDecided Cycle)> decisions = [];

    public DayExperiment(int seed)
    {
        experiment = new(new(PaperSetup.Fleet, seed) { DemandWatts = Demand, Profiles = Playback.Of(PaperSetup.Fleet), Duration = Day });
        trace = new(experiment, World.Nodes.SelectMany(node => new (string, Func<double>)[]
        {
            ($"{node.Id}/level", () => levels.GetValueOrDefault(node.Id, double.NaN)),
            ($"{node.Id}/dc_w", () => Read(node).MeasuredWatts ?? double.NaN),
            ($"{node.Id}/dc_link_v", () => Read(node).DcLinkVolts ?? double.NaN),
        }));
        World.Decided += NoteDecision;
        World.Every(Experiment.Tick, NoteExtremes);
    }

    /// <summary>The largest miss of the total AC power, once the converters have started.</summary>
    public double WorstDeliveredWatts { get; private set; }

    /// <summary>Over all nodes, start-up included.</summary>
    public (double Min, double Max) DcLinkVolts { get; private set; } = (double.PositiveInfinity, double.NegativeInfinity);

    private SimulatedFleet World => experiment.World;

    public Findings Run(Action<double> progress) => experiment.Run(progress);

    public void SaveCsv(string path) => trace.SaveCsv(path);

    public IEnumerable<(string Name, Figure Figure)> Figures()
    {
        // The figures begin when the converters have started.
        var seconds = trace.Seconds;
        var first = Array.FindIndex(seconds, time => time >= (experiment.SettledAt + StartUp)?.TotalSeconds);
        double[] hours = [.. seconds[first..].Select(time => time / 3600)];
        Curve Of(string name, string series, CurveStyle style = CurveStyle.Line) => new(name, hours, trace[series][first..], style);
        Curve Level(string name, double watts) => new(name, [0, Day.TotalHours], [watts, watts], CurveStyle.Target);
        Curve[] Nodes(string series, CurveStyle style = CurveStyle.Line) => [.. World.Nodes.Select(node => Of(node.Id, $"{node.Id}/{series}", style))];
        Figure OverTheDay(string title, params Panel[] panels) => new(title, "Time (h)", panels);

        yield return ("figure-06-cycles", Cycles());
        yield return ("figure-07-ratios", OverTheDay("The ratio that each cycle decides (all six coincide)", new Panel("r / s", Nodes("level"))));
        yield return ("figure-08-references", OverTheDay("References (lis1 and lis5 coincide)", new Panel("Reference (W)", Nodes("reference_w"))));
        yield return ("figure-09-dc-power", OverTheDay("DC power: the others make room for the PV of lis2", new Panel("DC power (W)", Nodes("dc_w"))));
        yield return ("figure-10-ac-composition", OverTheDay(
            "What makes up the AC power", new Panel("AC power (W)", [.. Nodes("measured_w", CurveStyle.Stacked), Level("demand", Demand)])));
        var total = Of("delivered", Trace.Measured);
        yield return ("figure-11-total", OverTheDay(
            "Total AC power",
            new("Power (W)", [total, Level("the paper's ±150 W", Demand + PaperErrorWatts), Level("", Demand - PaperErrorWatts)]),
            new("Error (W)", [total with { Name = "", Y = [.. total.Y.Select(watts => watts - Demand)] }]) { Title = "Less the demand" }));
        yield return ("dc-link-voltage", OverTheDay(
            "DC-link voltage, once a second", new Panel("Voltage (V)", Nodes("dc_link_v")) { YRange = (299, 301) }));
    }

    private ConverterReading Read(SimulatedNode node) => node.Plant!.Read(World.Now, node.Spec.Resources[0].Name);

    private void NoteDecision(SimulatedNode node, CycleDecided decided)
    {
        levels[node.Id] = decided.Outcome.Decision.Ratios.Level(Demand);
        if (World.Now >= CyclesShownFrom && decisions.Count < 3 * CyclesShown * World.Nodes.Count)
        {
            decisions.Add((node.Id, decided));
        }
    }

    private void NoteExtremes()
    {
        var missWatts = Math.Abs(experiment.MeasuredWatts - Demand);
        WorstDeliveredWatts = World.Now >= experiment.SettledAt + StartUp ? Math.Max(WorstDeliveredWatts, missWatts) : 0;
        foreach (var node in World.Nodes)
        {
            DcLinkVolts = (Math.Min(DcLinkVolts.Min, node.Plant!.DcLinkVolts), Math.Max(DcLinkVolts.Max, node.Plant.DcLinkVolts));
        }
    }

    private Figure Cycles()
    {
        var cycles = decisions.GroupBy(decision => decision.Cycle.Outcome.Terms.Id).Where(cycle => cycle.Count() == World.Nodes.Count);
        var points = World.Nodes.ToDictionary(node => node.Id, _ => new List<(double Iteration, double Ratio)>());
        List<Curve> stops = [];
        var start = 0;
        foreach (var cycle in cycles.Take(CyclesShown))
        {
            foreach (var (node, decided) in cycle)
            {
                points[node].AddRange(decided.Trace.Select(point => ((double)start + point.Iteration, point.Ratios.Level(Demand))));
                points[node].Add((start + decided.Iterations, double.NaN));
            }

            start += cycle.Max(decision => decision.Cycle.Iterations);
            stops.Add(new(stops.Count == 0 ? "stop" : "", [start, start], [0, 3], CurveStyle.Target));
        }

        var curves = points.Select(node => new Curve(node.Key, [.. node.Value.Select(it => it.Iteration)], [.. node.Value.Select(it => it.Ratio)]));
        return new("Three successive cycles converge and stop", "Iteration", [new("r / s", [.. curves, .. stops]) { YRange = (0, 3) }]);
    }
}
