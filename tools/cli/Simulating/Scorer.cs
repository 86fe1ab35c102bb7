using Apportion.Contracts.Scoring;
using Apportion.Plant;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>
/// Scores the measured power of the plants against the signal, from when the fleet has first agreed. Beside them it runs a second
/// set of plants that are sent the same references only once a minute, as the paper's are.
/// </summary>
internal sealed class Scorer
{
    private static readonly TimeSpan PaperPeriod = TimeSpan.FromMinutes(1);

    private readonly Experiment experiment;
    private readonly (SimulatedNode Node, NodePlant Plant, double[] HeldWatts)[] slowPlants;
    private readonly Spans prompt = new();
    private readonly Spans slow = new();
    private TimeSpan nextDispatch;

    private Scorer(Experiment experiment)
    {
        this.experiment = experiment;
        slowPlants =
            [.. experiment.World.Nodes.Select(node => (node, new NodePlant(node.Spec.Resources), new double[node.Spec.Resources.Count]))];
        experiment.World.Every(Experiment.Tick, Sample);
    }

    /// <summary>Runs an experiment, and scores it if it plays a signal.</summary>
    public static SimulationReport Run(Experiment experiment, Action<double> progress)
    {
        var scorer = experiment.HasSignal ? new Scorer(experiment) : null;
        var report = experiment.Run(progress);
        return scorer is null
            ? report
            : report with { Score = RegulationScore.Of(scorer.prompt.All), ScoreOnceAMinute = RegulationScore.Of(scorer.slow.All) };
    }

    private void Sample()
    {
        if (experiment.SettledAt is null)
        {
            return;
        }

        var now = experiment.World.Now;
        var isDue = now >= nextDispatch;
        nextDispatch = isDue ? now + PaperPeriod : nextDispatch;
        var (promptWatts, slowWatts) = (experiment.MeasuredWatts, 0.0);
        foreach (var (node, plant, heldWatts) in slowPlants)
        {
            // Only the references wait. The sun and the local loads are the same for both.
            foreach (var (index, setpoint) in (node.Controller?.Setpoints ?? []).Index())
            {
                heldWatts[index] = isDue ? setpoint.Watts : heldWatts[index];
                plant.Command(now, setpoint with { Watts = heldWatts[index] });
            }

            plant.Advance(now);
            slowWatts += plant.InverterWatts + (node.MeasuredWatts - node.Plant?.InverterWatts ?? double.NaN);
        }

        // With a meter, the demand is for the power there.
        var otherLoadWatts = experiment.Site.LoadWatts;
        var askedWatts = experiment.DemandWatts + (experiment.Response?.AskedWatts ?? 0);
        prompt.Add(now.TotalSeconds, askedWatts, promptWatts - otherLoadWatts);
        slow.Add(now.TotalSeconds, askedWatts, slowWatts - otherLoadWatts);
    }

    /// <summary>Joins samples into one span for each second in which the demand stands still, so that a long run stays small.</summary>
    private sealed class Spans
    {
        private (double AtS, double? AskedW, double MeasuredW)? previous;

        public List<PowerSpan> All { get; } = [];

        public void Add(double nowS, double? askedW, double measuredW)
        {
            if (previous is var (startS, wasAskedW, wasMeasuredW))
            {
                var meanW = (wasMeasuredW + measuredW) / 2;
                if (All is [.., var last] && last.AskedW == wasAskedW && Math.Floor(last.StartS) == Math.Floor(startS))
                {
                    var share = (nowS - startS) / (nowS - last.StartS);
                    All[^1] = last with { EndS = nowS, MeasuredW = last.MeasuredW + ((meanW - last.MeasuredW) * share) };
                }
                else
                {
                    All.Add(new(startS, nowS, wasAskedW, meanW));
                }
            }

            previous = (nowS, askedW, measuredW);
        }
    }
}
