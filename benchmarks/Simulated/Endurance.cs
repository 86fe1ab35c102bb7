using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Nodes;
using Apportion.Simulation.Campaigns;

namespace Apportion.Benchmarks.Simulated;

/// <summary>One node with ideal converters, which is fast enough for many fleets. <see cref="EnduranceInFull"/> adds the rest.</summary>
internal sealed class Endurance : Benchmark
{
    public const int Fleets = 100;
    public const string Unit = "% of the energy asked";

    /// <summary>As long as a fleet waits between two routine cycles.</summary>
    private static readonly TimeSpan Step = TimeSpan.FromSeconds(10);

    public override string Name => "simulated-endurance";

    public override string Summary => $"unserved beyond the optimum, by endurance against by rating: {Fleets} fleets, each at one node";

    public static Target Target { get; } = Target.AtMost(0.5);

    public static BatteryFleet Draw(int seed)
    {
        var random = new Random(seed);
        return BatteryFleet.Draw(random, random.Next(3, 21), TimeSpan.FromHours(1));
    }

    public override IAsyncEnumerable<Row> RunAsync() => Measure().ToAsyncEnumerable();

    private static IEnumerable<Row> Measure()
    {
        List<BatteryFleet> fleets = [.. Enumerable.Range(0, Fleets).Select(Draw)];
        var byEndurance = fleets.ConvertAll(fleet => fleet.ExcessPercent(UnservedWattHours(fleet, Sharing.Endurance)));
        var byRating = fleets.ConvertAll(fleet => fleet.ExcessPercent(UnservedWattHours(fleet, Sharing.Rating)));
        yield return new("mean", byEndurance.Average(), Unit, byRating.Average());
        yield return new("worst", byEndurance.Max(), Unit, byRating.Max(), Target);
    }

    private static double UnservedWattHours(BatteryFleet batteries, Sharing sharing)
    {
        var spec = new NodeSpec { Id = "n1", Resources = [.. batteries.Batteries.Select((battery, i) => battery with { Name = $"b{i}" })] };
        var fleet = new Fleet { Name = "one", Nodes = [spec], Sharing = sharing, Consensus = new() { NeighbourTimeout = 2 * Step } };
        var topic = new Topics(fleet.Name).NodeDemand(spec.Id);
        var node = new NodeController(fleet, spec, boot: 1, TimeSpan.Zero);
        node.LinksConnected(1, TimeSpan.Zero);

        var socPercents = spec.Resources.Select(battery => battery.InitialSocPercent!.Value).ToArray();
        var unservedWattHours = 0.0;
        var steps = (int)(batteries.Period / Step);
        foreach (var (step, demandWatts) in batteries.DemandsWatts.SelectMany(watts => Enumerable.Repeat(watts, steps)).Index())
        {
            var now = step * Step;
            node.Receive(new Incoming(topic, Json.Encode(new DemandLease(step + 1, demandWatts, [spec.Id], TimeLeftS: 30))), now);
            foreach (var (i, battery) in spec.Resources.Index())
            {
                node.Report(new(battery.Name) { SocPercent = socPercents[i] }, now);
            }

            node.Advance(new Instant(now, DateTimeOffset.UnixEpoch + now));
            node.Output.Clear();
            unservedWattHours += Math.Max(0, demandWatts - node.Setpoints.Sum(setpoint => setpoint.Watts)) * Step.TotalHours;
            foreach (var (i, battery) in spec.Resources.Index())
            {
                socPercents[i] -= 100 * node.Setpoints[i].Watts * Step.TotalHours / battery.CapacityWattHours!.Value;
            }
        }

        return unservedWattHours;
    }
}
