using Apportion.Cli.Plots;
using Apportion.Cli.Simulating;

namespace Apportion.Cli.Reproducing;

/// <summary>Our figures for the paper's experiments: the JSON of <c>reproduce</c>, and its tables.</summary>
internal sealed record Comparison(
    double LimitIgnoringDelay,
    double LimitCountingDelay,
    SimulationReport Day,
    double WorstDeliveredW,
    double DcLinkMinV,
    double DcLinkMaxV,
    IReadOnlyList<LossRow> Loss)
{
    private string Setup =>
        $"The paper's six nodes over its eight hours, at {PaperSetup.DemandWatts} W, with D = {PaperSetup.Diameter} and a delay bound of "
        + $"{PaperSetup.MaxDelay}; seed {Day.Seed}.\nThe paper ran on Raspberry Pis and Simulink. "
        + "Ours is simulated, and these are our choices: "
        + $"a ring, a tolerance of {PaperSetup.Fleet.Consensus.Tolerance:0.####},\n"
        + "links of 10 to 30 ms with 1 % of messages up to 3 s late "
        + "and 5 % lost, and the values and network of figure 1.";

    private static string LossSetup => $"The miss of the total after one cycle at noon, as median / worst of {LossExperiment.Seeds} seeds.";

    private string[][] Figures =>
    [
        ["", "The paper", "Apportion"],
        ["Average of five values, 400, with delay ignored (figure 1)", "225", $"{LimitIgnoringDelay:0.#}"],
        ["The same with delay allowed for", "not shown", $"{LimitCountingDelay:0.#}"],
        ["Iterations in a cycle (figures 6, 7)", "about 30", $"{Day.CycleIterations:0} on average"],
        ["Time for a cycle", "about 1 s", $"{Day.CycleS:0.#} s on average"],
        ["References reach the converters (figure 8)", "once a minute", "at every change"],
        ["Worst miss of the total reference", "not stated", Watts(Day.ErrorW?.Max)],
        ["Worst miss of the total AC power (figure 11)", "150 W", Watts(WorstDeliveredW)],
        ["DC link, start-up included", "300 V, within safe limits", $"{DcLinkMinV:0.#} to {DcLinkMaxV:0.#} V"],
        ["Wrong decisions", "not stated", $"{Day.Violations.Count} in {Day.Cycles} cycles"],
    ];

    private string[][] Losses =>
    [
        ["Messages lost", "Algorithm 1 as printed", "Apportion"],
        .. Loss.Select(row => (string[])[$"{100 * row.Loss:0} %", Describe(row.Printed), Describe(row.Ours)]),
    ];

    public string Describe() => $"{Setup}\n\n{Terminal.Columns(Figures)}\n\n{LossSetup}\n\n{Terminal.Columns(Losses)}";

    public string ToMarkdown(IEnumerable<(string Name, Figure Figure)> figures) =>
        $"# The paper's experiments (arXiv:1708.06414)\n\n{Setup}\n\n{Table(Figures)}\n\n{LossSetup}\n\n{Table(Losses)}\n"
        + string.Concat(figures.Select(each => $"\n![{each.Name}]({each.Name}.png)\n\n{DescribeData(each.Name, each.Figure)}\n"));

    private static string DescribeData(string name, Figure figure) => $"In [{name}.csv]({name}.csv), x is \"{figure.XLabel}\", and y is "
        + $"{string.Join(" and ", figure.Panels.Select((panel, place) => $"\"{panel.YLabel}\" in panel {place + 1}"))}.";

    private static string Table(string[][] rows) =>
        string.Join('\n', rows.Skip(1).Prepend(["---", "---", "---"]).Prepend(rows[0]).Select(row => $"| {string.Join(" | ", row)} |"));

    private static string Describe(Misses misses) =>
        $"{Watts(misses.MedianW)} / {Watts(misses.WorstW)}{(misses.Unfinished > 0 ? $"; {misses.Unfinished} never stopped" : "")}";

    private static string Watts(double? watts) => watts switch
    {
        null => "unknown",
        < 0.001 => "< 0.001 W",
        < 1 => $"{watts:0.000} W",
        < 100 => $"{watts:0.0} W",
        _ => $"{watts:0} W",
    };
}
