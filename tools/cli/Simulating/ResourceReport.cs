using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>One entry of <c>resources</c> in the JSON of <c>simulate</c>.</summary>
/// <param name="EnergyWh">What it gave, less what it took.</param>
/// <param name="SocPercent">The final charge. Null for all but a battery with a capacity.</param>
/// <param name="Starts">How often it came to run. 0 for a resource without an <c>on_min_w</c>.</param>
internal sealed record ResourceReport(double EnergyWh, double? SocPercent, int Starts)
{
    public string Describe() =>
        $"{Math.Round(EnergyWh, 1) + 0.0:0.#} Wh{(SocPercent is { } percent ? $", ends at {percent:0.#} %" : "")}"
        + (Starts > 0 ? $", {Plural.Of(Starts, "start")}" : "");
}

/// <summary>Follows one resource through a run. Its plant has the truth, and for a load its node does.</summary>
internal sealed class ResourceRecorder(SimulatedFleet world, SimulatedNode node, int index)
{
    private double loadWattHours;
    private double givenWattHours;
    private double sampledWattHours;
    private int sampledStarts;
    private int starts;

    public string Name => $"{node.Id}/{Spec.Name}";

    public ResourceSpec Spec => node.Spec.Resources[index];

    public double Watts => Spec.IsControlled
        ? node.Plant!.Read(world.Now, Spec.Name).MeasuredWatts ?? double.NaN
        : node.Controller?.Status?.Resources[index].ReferenceW ?? 0;

    public double EnergyWattHours => Spec.IsControlled ? node.Plant!.EnergyWattHours(world.Now, Spec.Name) : loadWattHours;

    public double? SocPercent => Spec.IsControlled ? node.Plant!.Read(world.Now, Spec.Name).SocPercent : null;

    /// <summary>Of the energy that it gave. What it took earns nothing back.</summary>
    public double Cost => Spec.CostPerKwh * givenWattHours / 1000;

    public static List<ResourceRecorder> AllOf(SimulatedFleet world) =>
        [.. world.Nodes.SelectMany(node => node.Spec.Resources.Select((_, index) => new ResourceRecorder(world, node, index)))];

    /// <summary>A load has no plant to count its energy, so it is sampled.</summary>
    public void SampleLoad(TimeSpan step) => loadWattHours += Watts * step.TotalHours;

    /// <summary>A plant counts net energy, so what it gave is the sum of the rises.</summary>
    public void SampleOutput()
    {
        var wattHours = EnergyWattHours;
        givenWattHours += Math.Max(0, wattHours - sampledWattHours);
        sampledWattHours = wattHours;
    }

    /// <summary>A node counts from 0 again when it restarts, so the starts too are the sum of the rises.</summary>
    public void SampleStarts()
    {
        var counted = node.Controller?.Status?.Resources[index].Unit?.Starts ?? 0;
        starts += Math.Max(0, counted - sampledStarts);
        sampledStarts = counted;
    }

    public ResourceReport Report()
    {
        SampleStarts();
        return new(Math.Round(EnergyWattHours, 3) + 0.0, SocPercent is { } percent ? Math.Round(percent, 3) : null, starts);
    }
}
