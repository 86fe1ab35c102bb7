using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Topologies;

namespace Apportion.Simulation.Campaigns;

/// <summary>Batteries, one to a node, and the demands that they are to meet, one after another for a period each.</summary>
public sealed record BatteryFleet(IReadOnlyList<ResourceSpec> Batteries, IReadOnlyList<double> DemandsWatts, TimeSpan Period)
{
    private static readonly TimeSpan SampleStep = TimeSpan.FromSeconds(1);

    public double AskedWattHours => DemandsWatts.Sum() * Period.TotalHours;

    /// <summary>What a dispatch that knew all demands beforehand would leave unserved, with only the energy above the taper.</summary>
    /// <remarks>
    /// This is a maximum flow from batteries to periods, and so a minimum cut. In any k periods a battery gives at most its energy, and at
    /// most k periods of its power. The worst shortfall of the k highest demands against that, over all k, is the answer.
    /// </remarks>
    public double LeastUnservedWattHours => Enumerable.Range(0, DemandsWatts.Count + 1).Max(k =>
        (DemandsWatts.OrderDescending().Take(k).Sum() * Period.TotalHours)
        - Batteries.Sum(battery => Math.Min(WattHoursAboveTaper(battery), k * battery.MaxWatts * Period.TotalHours)));

    /// <summary>Four demands that take 80 % of the energy above the taper, unless that would need over 90 % of the power.</summary>
    /// <param name="period">Capacities scale with it, from 5 to 60 kWh for an hour.</param>
    public static BatteryFleet Draw(Random random, int count, TimeSpan period)
    {
        ResourceSpec[] batteries = [.. Enumerable.Range(0, count).Select(_ => DrawBattery(random, period))];
        double[] shape = [.. Enumerable.Range(0, 4).Select(_ => 0.2 + (0.8 * random.NextDouble()))];
        var scaleWatts = Math.Min(
            0.8 * batteries.Sum(WattHoursAboveTaper) / period.TotalHours / shape.Sum(), 0.9 * batteries.Sum(battery => battery.MaxWatts));
        return new(batteries, [.. shape.Select(share => share * scaleWatts)], period);
    }

    /// <summary>The steady power that the batteries can keep up for so long without tapering.</summary>
    public double FirmWattsFor(TimeSpan duration) =>
        Batteries.Sum(battery => Math.Min(battery.MaxWatts, WattHoursAboveTaper(battery) / duration.TotalHours));

    /// <summary>Beyond the least, as a share of all that is asked. It is negative if energy in the taper made up for more.</summary>
    public double ExcessPercent(double unservedWattHours) => 100 * (unservedWattHours - LeastUnservedWattHours) / AskedWattHours;

    /// <summary>The fleet with its plants, once it has agreed and before anything is asked of it.</summary>
    public SimulatedFleet Start(Sharing sharing, SolverKind solver)
    {
        var fleet = Topology.Random(Batteries.Count, seed: 1).ToFleet();
        var world = new SimulatedFleet(
            fleet with
            {
                Nodes = [.. fleet.Nodes.Zip(Batteries, (node, battery) => node with { Resources = [battery] })],
                Sharing = sharing,
                Consensus = new() { Solver = solver },
                Faults = [new("*", DelayMs: 10, JitterMs: 20)],
            },
            seed: 1);
        world.RunFor(TimeSpan.FromSeconds(15));
        return world;
    }

    /// <summary>Plays the demands, and adds up what the plants fall short by.</summary>
    public double UnservedWattHours(SimulatedFleet world)
    {
        var unservedWattHours = 0.0;
        foreach (var demandWatts in DemandsWatts)
        {
            world.Aggregator.Play(demandWatts);
            for (var end = world.Now + Period; world.Now < end;)
            {
                world.RunFor(SampleStep);
                unservedWattHours += Math.Max(0, demandWatts - world.Nodes.Sum(node => node.MeasuredWatts ?? 0)) * SampleStep.TotalHours;
            }
        }

        return unservedWattHours;
    }

    private static ResourceSpec DrawBattery(Random random, TimeSpan period)
    {
        var watts = random.Pick(2000, 3000, 5000, 7000, 11_000);
        return new()
        {
            Name = "battery",
            Kind = ResourceKind.Battery,
            MinWatts = -watts,
            MaxWatts = watts,
            CapacityWattHours = random.Pick(5000, 10_000, 13_500, 27_000, 60_000) * period.TotalHours,
            InitialSocPercent = 20 + (75 * random.NextDouble()),
        };
    }

    private static double WattHoursAboveTaper(ResourceSpec battery) =>
        (battery.CapacityWattHours * (battery.InitialSocPercent - BatteryTaper.StartPercent) / 100) ?? 0;
}
