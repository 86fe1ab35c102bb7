using Apportion.Contracts.Fleets;

namespace Apportion.Testing;

/// <summary>The resources that the tests of the plant, the drivers and the node's logic are about.</summary>
public static class ExampleResources
{
    public static ResourceSpec Generator { get; } = new() { Name = "gen", Kind = ResourceKind.Generator, MaxWatts = 1500 };

    public static ResourceSpec Roof { get; } = new() { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = 4000 };

    public static ResourceSpec Store { get; } =
        new() { Name = "store", Kind = ResourceKind.Battery, MinWatts = -3000, MaxWatts = 3000, CapacityWattHours = 1000 };

    public static TimeSpan Seconds(double seconds) => TimeSpan.FromSeconds(seconds);
}
