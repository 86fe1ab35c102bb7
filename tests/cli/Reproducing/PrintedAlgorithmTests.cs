using Apportion.Contracts.Fleets;
using Apportion.Simulation.Paper;
using Apportion.Simulation.Topologies;

namespace Apportion.Cli.Tests.Reproducing;

public sealed class PrintedAlgorithmTests
{
    private static readonly FleetGraph Ring = new(Topology.Ring(6).ToFleet().Nodes);
    private static readonly (double, double)[] Noon = [(0, 1500), (999, 1000), (0, 1000), (0, 1200), (0, 1500), (0, 2000)];
    private static readonly PrintedAlgorithm Printed = new(Diameter: 3, MaxDelay: 3, Tolerance: 1e-4);

    [Fact]
    public void Under_its_assumptions_every_node_stops_at_one_checkpoint_with_the_share_of_theorem_3_1()
    {
        double[] shares = [1250, 1000, 833.3, 1000, 1250, 1666.7];
        for (var seed = 0; seed < 100; seed++)
        {
            var results = Printed.Run(Ring, Noon, entry: [1], 7000, seed);

            Assert.All(results, (result, node) => Assert.Equal(shares[node], result!.ReferenceWatts, tolerance: 0.3));
            Assert.Equal(0, Assert.Single(results.Select(result => result!.Iterations).Distinct()) % 15);
        }
    }

    [Fact]
    public void With_loss_it_stops_and_misses_by_hundreds_of_watts()
    {
        var misses = Enumerable.Range(0, 100)
            .Select(seed => (Printed with { Loss = 0.05 }).Run(Ring, Noon, entry: [1], 7000, seed))
            .Where(results => results.All(result => result is not null))
            .Select(results => Math.Abs(results.Sum(result => result!.ReferenceWatts) - 7000))
            .Order()
            .ToList();

        Assert.InRange(misses[misses.Count / 2], 100, 2000);
    }

    [Fact]
    public void Ignoring_delay_agrees_on_a_wrong_average_and_counting_each_message_once_finds_the_true_one()
    {
        var ignored = AveragingExperiment.Run(ignoreDelay: true, steps: 200, seed: 1).Select(ratios => ratios[^1]).ToList();
        var counted = AveragingExperiment.Run(ignoreDelay: false, steps: 200, seed: 1).Select(ratios => ratios[^1]);

        Assert.Equal(ignored.Min(), ignored.Max(), tolerance: 0.01);
        Assert.NotInRange(ignored[0], 399, 401);
        Assert.All(counted, ratio => Assert.Equal(400, ratio, tolerance: 0.01));
    }
}
