using Apportion.Cli.Plots;
using Apportion.Cli.Simulating;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Paper;

namespace Apportion.Cli.Reproducing;

/// <summary>How far the total misses the demand over many seeds.</summary>
/// <param name="Unfinished">Runs in which some node never stopped. They are left out of the figures, which are null if all are.</param>
internal sealed record Misses(double? MedianW, double? WorstW, int Unfinished)
{
    public static Misses Of(IReadOnlyList<double?> totalsWatts)
    {
        var misses = totalsWatts.OfType<double>().Select(total => Math.Abs(total - PaperSetup.DemandWatts)).Order().ToList();
        return misses.Count == 0
            ? new(null, null, totalsWatts.Count)
            : new((misses[(misses.Count - 1) / 2] + misses[misses.Count / 2]) / 2, misses[^1], totalsWatts.Count - misses.Count);
    }
}

internal sealed record LossRow(double Loss, Misses Printed, Misses Ours);

/// <summary>
/// One cycle of Algorithm 1 as printed and one of ours, at noon in the paper's fleet, as more and more messages are lost.
/// </summary>
internal static class LossExperiment
{
    public const int Seeds = 100;

    // The paper's epsilon: PV's minimum is this far below what is available.
    private const double EpsilonWatts = 1;

    private static readonly double[] Losses = [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3];

    public static IReadOnlyList<LossRow> Run(int firstSeed, CancellationToken cancel) =>
    [
        .. Losses.Select(loss => new LossRow(
            loss,
            Misses.Of([.. Enumerable.Range(firstSeed, Seeds).Select(seed => Printed(loss, seed))]),
            Misses.Of([.. Enumerable.Range(firstSeed, Seeds).Select(seed => Ours(loss, seed, cancel))]))),
    ];

    public static Figure Draw(IReadOnlyList<LossRow> rows)
    {
        Curve Of(string name, Func<LossRow, double?> watts) =>
            new(name, [.. rows.Select(row => 100 * row.Loss)], [.. rows.Select(row => watts(row) ?? double.NaN)], CurveStyle.Marked);

        Curve[] curves =
        [
            Of("as printed, worst", row => row.Printed.WorstW) with { Colour = 5 },
            Of("as printed, median", row => row.Printed.MedianW) with { Colour = 1 },
            Of("Apportion, worst", row => row.Ours.WorstW) with { Colour = 0 },
            Of("Apportion, median", row => row.Ours.MedianW) with { Colour = 4 },
        ];
        return new(
            $"Miss of the 7000 W total as loss rises, {Seeds} seeds a point",
            "Messages lost (%)",
            [new("Miss (W)", curves) { Logarithmic = true }]);
    }

    private static double? Printed(double loss, int seed)
    {
        var fleet = PaperSetup.Fleet;
        var limits = fleet.Nodes.Select(node => node.Resources[0])
            .Select(resource =>
                (resource.Kind == ResourceKind.Pv ? resource.MaxWatts - EpsilonWatts : resource.MinWatts, resource.MaxWatts));
        var entry = fleet.Nodes.Index().Where(node => fleet.Entry.Contains(node.Item.Id)).Select(node => node.Index);
        var results = new PrintedAlgorithm(PaperSetup.Diameter, PaperSetup.MaxDelay, fleet.Consensus.Tolerance) { Loss = loss }
            .Run(new(fleet.Nodes), [.. limits], [.. entry], PaperSetup.DemandWatts, seed);
        return results.Contains(null) ? null : results.Sum(result => result?.ReferenceWatts);
    }

    private static double? Ours(double loss, int seed, CancellationToken cancel)
    {
        cancel.ThrowIfCancellationRequested();
        var fleet = PaperSetup.Fleet with { Faults = [PaperSetup.Links with { Loss = loss }] };
        var experiment = new Experiment(new(fleet, seed) { DemandWatts = PaperSetup.DemandWatts });
        var (world, pv) = (experiment.World, fleet.Node(fleet.Entry[0]));
        world.Every(TimeSpan.FromSeconds(5), () => world.Set(pv.Id, pv.Resources[0].Name, new ResourceUpdate(pv.Resources[0].MaxWatts)));
        return experiment.Settle(TimeSpan.FromMinutes(10)) ? world.TotalReferenceWatts : null;
    }
}
