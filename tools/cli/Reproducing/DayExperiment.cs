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
    private const string PaperBand = "the paper's ±150 W";
    private const int CyclesShown = 3;
    private const int MaxIterationsShown = 1024;

    private static readonly TimeSpan Day = TimeSpan.FromHours(8);
    private static readonly TimeSpan CyclesShownFrom = TimeSpan.FromHours(1.5);

    // Time for the converters to start from 0 W.
    private static readonly TimeSpan StartUp = TimeSpan.FromSeconds(1);

    private readonly Experiment experiment;
    private readonly Trace trace;
    private readonly Envelope measured = new();
    private readonly OrderedDictionary<int, (double Lowest, double Highest)> errorByMinute = [];
    private readonly Dictionary<string, double> levels = [];
    private readonly List<(string Node, CycleDecided Cycle)> decisions = [];

    public DayExperiment(int seed)
    {
        var fleet = PaperSetup.Fleet with { Consensus = PaperSetup.Fleet.Consensus with { MaxTracePoints = MaxIterationsShown } };
        experiment = new(new(fleet, seed) { DemandWatts = Demand, Profiles = Playback.Of(fleet), Duration = Day });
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

    public SimulationReport Run(Action<double> progress) => experiment.Run(progress);

    public void SaveCsv(string path) => trace.SaveCsv(path);

    public IEnumerable<(string Name, Figure Figure)> Figures()
    {
        var total = measured.ToCurve("measured", secondsInUnit: 3600);
        double[] hours = [.. errorByMinute.Keys.Select(minute => minute / 60.0)];
        var highest = new Curve("highest", hours, [.. errorByMinute.Values.Select(error => error.Highest)]);
        var lowest = new Curve("lowest", hours, [.. errorByMinute.Values.Select(error => error.Lowest)]);

        yield return ("figure-06-cycles", Cycles());
        yield return ("figure-07-ratios", OverTheDay("The ratio that each cycle decides (all six coincide)", "r / s", Nodes("level")));
        yield return ("figure-08-references", OverTheDay("References (lis1 and lis5 coincide)", "Reference (W)", Nodes("reference_w")));
        yield return ("figure-09-dc-power", OverTheDay(
            "DC power: the others make room for the PV of lis2 (lis1 and lis5 coincide)", "DC power (W)", Nodes("dc_w")));
        yield return ("figure-10-ac-composition", OverTheDay(
            "What makes up the AC power", "AC power (W)", [.. Nodes("measured_w", CurveStyle.Stacked), Level("demand", Demand)]));
        yield return ("figure-11-total", new("Total AC power", "Time (h)",
        [
            new("Power (W)", [total, Level(PaperBand, Demand + PaperErrorWatts), Level(PaperBand, Demand - PaperErrorWatts)]),
            new("Error (W)", [highest, lowest]) { Title = "Its error in each minute" },
        ]));
        yield return ("dc-link-voltage", OverTheDay("DC-link voltage, once a second", "Voltage (V)", Nodes("dc_link_v")));
    }

    private static Figure OverTheDay(string title, string unit, Curve[] curves) => new(title, "Time (h)", [new(unit, curves)]);

    private static Curve Level(string name, double watts) => new(name, [0, Day.TotalHours], [watts, watts], CurveStyle.Target);

    private Curve[] Nodes(string series, CurveStyle style = CurveStyle.Line) =>
        [.. World.Nodes.Select(node => Series(node.Id, $"{node.Id}/{series}") with { Style = style })];

    /// <summary>A series by the hour, from when the converters have started.</summary>
    private Curve Series(string name, string series)
    {
        var seconds = trace.Seconds;
        var first = Array.FindIndex(seconds, time => time >= (experiment.SettledAt + StartUp)?.TotalSeconds);
        return new(name, [.. seconds[first..].Select(time => time / 3600)], trace[series][first..]);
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
        if (World.Now >= experiment.SettledAt + StartUp)
        {
            var watts = experiment.MeasuredWatts;
            measured.Add(World.Now.TotalSeconds, watts);
            var (minute, errorWatts) = ((int)World.Now.TotalMinutes, watts - Demand);
            var (lowest, highest) = errorByMinute.GetValueOrDefault(minute, (errorWatts, errorWatts));
            errorByMinute[minute] = (Math.Min(lowest, errorWatts), Math.Max(highest, errorWatts));
            WorstDeliveredWatts = Math.Max(WorstDeliveredWatts, Math.Abs(errorWatts));
        }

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
            stops.Add(new("stop", [start, start], [0, 3], CurveStyle.Target));
        }

        var curves = points.Select(node =>
            new Curve(node.Key, [.. node.Value.Select(it => it.Iteration)], [.. node.Value.Select(it => it.Ratio)]));
        return new("Three successive cycles converge and stop", "Iteration", [new("r / s", [.. curves, .. stops]) { YRange = (0, 3) }]);
    }
}
