using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>Engines, cars and flexible loads for the fault campaign.</summary>
internal static class RandomUnits
{
    /// <summary>Gives one fleet in three some of them.</summary>
    public static Fleet AddTo(Fleet fleet, Random random) => random.Next(3) > 0
        ? fleet
        : fleet with { Nodes = [.. fleet.Nodes.Select(node => node with { Resources = [.. node.Resources, .. Draw(random)] })] };

    /// <summary>Whether no unit is starting or stopping, and none is off that would bring the total nearer to the demand.</summary>
    public static bool AreSettled(SimulatedFleet world, double shortfallWatts) => world.Nodes
        .SelectMany(node => node.Controller?.Status?.Resources ?? [])
        .Select(resource => resource.Unit)
        .All(unit => unit?.State switch
        {
            UnitState.Starting or UnitState.Stopping => false,
            UnitState.Off when unit.MaxW >= unit.OnMinW => shortfallWatts < unit.OnMinW,
            UnitState.Off when -unit.MinW >= unit.OnMinW => -shortfallWatts < unit.OnMinW,
            _ => true,
        });

    private static ResourceSpec[] Draw(Random random)
    {
        var watts = 500 + Math.Round(4500 * random.NextDouble());
        var unit = new UnitSpec(Math.Round(watts * random.Pick(0.1, 0.3, 1)))
        {
            StartTime = TimeSpan.FromSeconds(random.Pick(0, 5)),
            MinOnTime = TimeSpan.FromSeconds(random.Pick(0, 20)),
            MinOffTime = TimeSpan.FromSeconds(random.Pick(0, 20)),
        };
        var engine = new ResourceSpec { Name = "unit", Kind = ResourceKind.Generator, MaxWatts = watts, StaleAfter = TimeSpan.FromDays(1) };
        var load = engine with { Kind = ResourceKind.FlexibleLoad, MinWatts = -watts, MaxWatts = 0 };
        return random.Next(6) switch
        {
            0 or 1 => [engine with { Priority = random.Pick(3, 4), Unit = unit }],
            2 => [load with { Kind = ResourceKind.Battery, Unit = unit }],
            3 => [load with { Priority = random.Pick(2, 4), Unit = random.Pick(unit, null) }],
            _ => [],
        };
    }
}
