using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Plant;
using Apportion.Simulation.Fleets;

namespace Apportion.NodeCore.Tests;

/// <summary>A ring of nodes with their plants, in simulated time, over links of 10 to 30 ms.</summary>
internal sealed class RingFleet
{
    private static readonly TimeSpan SamplePeriod = Seconds(0.1);

    /// <summary>One node for each list of resources: n1, n2 and so on.</summary>
    /// <param name="grid">With one, the fleet is in self-consumption.</param>
    public RingFleet(IEnumerable<ResourceSpec[]> sites, int seed = 1, SolverKind solver = SolverKind.Sweep, GridSpec? grid = null)
    {
        var all = sites.ToList();
        var nodes = all.Select((resources, i) => new NodeSpec
        {
            Id = $"n{i + 1}",
            Neighbours = all.Count > 1 ? [$"n{((i + 1) % all.Count) + 1}"] : [],
            Resources = resources,
        });
        var fleet = new Fleet { Name = "lab", Entry = ["n1"], Nodes = FleetGraph.LinkBothWays([.. nodes]) };
        fleet = grid is null ? fleet : fleet with { Grid = grid, StandingDemand = StandingDemand.SelfConsumption };
        Simulation = new(fleet with { Consensus = new() { Solver = solver }, Faults = [new("*", 10, 20)] }, seed);
        Simulation.RunFor(Seconds(2));
    }

    public SimulatedFleet Simulation { get; }

    public double DemandWatts { get; private set; }

    /// <summary>What the plants deliver, whatever the nodes believe.</summary>
    public double TotalWatts => Simulation.Nodes.Sum(node => node.MeasuredWatts!.Value);

    /// <summary>Generators with the ratings of the paper's Table II: 8200 W in all.</summary>
    public static RingFleet OfSix(int seed = 1, SolverKind solver = SolverKind.Sweep, ConverterSpec? converter = null) => new(
        new double[] { 1500, 1000, 1000, 1200, 1500, 2000 }
            .Select(watts => new[] { Generator with { MaxWatts = watts, Converter = converter ?? new() } }),
        seed,
        solver);

    public double Watts(string node, string resource = "gen") =>
        Simulation[node].Plant!.Read(Simulation.Now, resource).MeasuredWatts!.Value;

    public ResourceStatus Status(string node, string resource = "gen") =>
        Simulation[node].Controller!.Status!.Resources.Single(status => status.Name == resource);

    public void SetQuirks(string node, Quirks quirks, string resource = "gen") =>
        Simulation[node].Plant!.SetQuirks(Simulation.Now, resource, quirks);

    public void Demand(double watts) => Assert.True(Simulation.Aggregator.Submit($"{DemandWatts = watts}")?.Accepted);

    public void Run(double seconds) => Simulation.RunFor(Seconds(seconds));

    /// <summary>Runs on, and gives what a value was at each tenth of a second.</summary>
    public List<double> Sample(double seconds, Func<double> value)
    {
        List<double> samples = [];
        for (var end = Simulation.Now + Seconds(seconds); Simulation.Now < end; Simulation.RunFor(SamplePeriod))
        {
            samples.Add(value());
        }

        Assert.Empty(Simulation.Invariants.Violations);
        return samples;
    }

    /// <summary>Runs on, and gives the lowest and the highest that a value was.</summary>
    public (double Low, double High) Watch(double seconds, Func<double> value)
    {
        var samples = Sample(seconds, value);
        return (samples.Min(), samples.Max());
    }

    /// <summary>Runs on, with the total within 1 % of the demand all the while.</summary>
    public void AssertDemandMet(double seconds)
    {
        var (low, high) = Watch(seconds, () => TotalWatts);
        Assert.True(Math.Max(DemandWatts - low, high - DemandWatts) <= Math.Abs(DemandWatts) / 100, $"{low} to {high} W");
    }

    /// <summary>Runs on, with no setpoint of any node moving by more than a watt or two.</summary>
    public void AssertSteady(double seconds)
    {
        double[] Setpoints() => [.. Simulation.Nodes.SelectMany(node => node.Controller!.Setpoints).Select(setpoint => setpoint.Watts)];
        var before = Setpoints();
        Assert.InRange(Watch(seconds, () => Setpoints().Zip(before).Max(pair => Math.Abs(pair.First - pair.Second))).High, 0, 2);
    }
}
