using Apportion.Cli.Plots;
using Apportion.Simulation.Paper;

namespace Apportion.Cli.Reproducing;

/// <summary>Our counterpart of the paper's figure 1: where ratio consensus ends when it ignores delay, and when it does not.</summary>
internal sealed class DelayExperiment(int seed)
{
    private const int Steps = 150;
    private const int StepsShown = 60;

    private readonly IReadOnlyList<IReadOnlyList<double>> ignoring = AveragingExperiment.Run(ignoreDelay: true, Steps, seed);
    private readonly IReadOnlyList<IReadOnlyList<double>> counting = AveragingExperiment.Run(ignoreDelay: false, Steps, seed);

    public static double TrueAverage => AveragingExperiment.InitialValues.Average();

    public double LimitIgnoringDelay => ignoring[0][^1];

    public double LimitCountingDelay => counting[0][^1];

    public Figure Draw() => new(
        "Averaging five values under delay",
        "Iteration",
        [
            Panel($"ignoring it ends at {LimitIgnoringDelay:0.#}", ignoring),
            Panel($"Counting each message once, as equations 3 and 4 do, ends at {LimitCountingDelay:0.#}", counting),
        ]);

    private static Panel Panel(string title, IReadOnlyList<IReadOnlyList<double>> ratios)
    {
        double[] steps = [.. Enumerable.Range(0, StepsShown + 1).Select(step => (double)step)];
        var nodes = ratios.Select((node, index) => new Curve($"node {index + 1}", steps, [.. node.Take(steps.Length)]));
        return new(
            "x / w", [.. nodes, new("true average", [0, StepsShown], [TrueAverage, TrueAverage], CurveStyle.Target)])
        { Title = title };
    }
}
