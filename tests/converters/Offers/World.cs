using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Plant;
using Apportion.Simulation.Fleets;

namespace Apportion.Converters.Tests.Offers;

/// <summary>A ring of nodes with their plants, in simulated time, over links of 10 to 30 ms.</summary>
internal sealed class World
{
    /// <summary>Simulations run one at a time, to leave a core for the tests that wait on real time.</summary>
    public const string Collection = "Simulations";

    private static readonly TimeSpan LookEvery = Seconds(0.1);

    /// <summary>One node for each list of resources: n1, n2 and so on.</summary>
    public World(IEnumerable<ResourceSpec[]> sites, int seed = 1, SolverKind solver = SolverKind.Sweep)
    {
        var all = sites.ToList();
        var nodes = all.Select((resources, i) => new NodeSpec
        {
            Id = $"n{i + 1}",
            Neighbours = all.Count > 1 ? [$"n{((i + 1) % all.Count) + 1}"] : [],
            Resources = resources,
        });
        var fleet = new Fleet { Name = "lab", Entry = ["n1"], Nodes = FleetGraph.LinkBothWays([.. nodes]) };
        Fleet = new(fleet with { Consensus = new() { Solver = solver }, Faults = [new("*", 10, 20)] }, seed);
        Fleet.RunFor(Seconds(2));
    }

    public SimulatedFleet Fleet { get; }

    public double DemandWatts { get; private set; }

    /// <summary>What the plants deliver, whatever the nodes believe.</summary>
    public double TotalWatts => Fleet.Nodes.Sum(node => node.MeasuredWatts!.Value);

    /// <summary>Generators with the ratings of the paper's Table II: 8200 W in all.</summary>
    public static World OfSix(int seed = 1, SolverKind solver = SolverKind.Sweep, ConverterSpec? converter = null) => new(
        new double[] { 1500, 1000, 1000, 1200, 1500, 2000 }
            .Select(watts => new[] { Generator with { MaxWatts = watts, Converter = converter ?? new() } }),
        seed,
        solver);

    public double Watts(string node, string resource = "gen") => Fleet[node].Plant!.Read(Fleet.Now, resource).MeasuredWatts!.Value;

    public ResourceStatus Status(string node, string resource = "gen") =>
        Fleet[node].Controller!.Status!.Resources.Single(status => status.Name == resource);

    public void Misbehave(string node, Quirks quirks, string resource = "gen") => Fleet[node].Plant!.SetQuirks(Fleet.Now, resource, quirks);

    public void Ask(double watts) => Assert.True(Fleet.Aggregator.Submit($"{DemandWatts = watts}")?.Accepted);

    public void Run(double seconds) => Fleet.RunFor(Seconds(seconds));

    /// <summary>Runs on, and gives the lowest and the highest that a value was.</summary>
    public (double Low, double High) Watch(double seconds, Func<double> value)
    {
        var (low, high) = (value(), value());
        for (var end = Fleet.Now + Seconds(seconds); Fleet.Now < end; Fleet.RunFor(LookEvery))
        {
            (low, high) = (Math.Min(low, value()), Math.Max(high, value()));
        }

        Assert.Empty(Fleet.Invariants.Violations);
        return (low, high);
    }

    /// <summary>Runs on, with the total within 1 % of the demand all the while.</summary>
    public void Hold(double seconds)
    {
        var (low, high) = Watch(seconds, () => TotalWatts);
        Assert.True(Math.Max(DemandWatts - low, high - DemandWatts) <= Math.Abs(DemandWatts) / 100, $"{low} to {high} W");
    }

    /// <summary>Runs on, with no setpoint of any node moving by more than a watt or two.</summary>
    public void Rest(double seconds)
    {
        double[] Setpoints() => [.. Fleet.Nodes.SelectMany(node => node.Controller!.Setpoints).Select(setpoint => setpoint.Watts)];
        var before = Setpoints();
        Assert.InRange(Watch(seconds, () => Setpoints().Zip(before).Max(pair => Math.Abs(pair.First - pair.Second))).High, 0, 2);
    }
}
