using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>simulated</c> driver. It ignores a port, so that changing one word tries a fleet without hardware.</summary>
internal sealed class SimulatedDefinition : DriverDefinition
{
    public override DriverTraits Traits { get; } = new() { IsSimulated = true, WhenNodeDies = NodeLoss.Stops };

    public override ConverterSpec Read(Section section, ConverterSpec defaults) =>
        SerialKeys.Read(section, defaults, isPortRequired: false) with { Port = null, Hold = ReadHold(section, defaults) };
}
