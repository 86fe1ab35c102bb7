using System.Text.Json.Serialization;

namespace Apportion.Contracts.Fleets;

public enum ResourceKind
{
    Pv,
    Battery,
    Generator,
    Load,

    /// <summary>A load that the fleet controls, such as a heater. Its power is negative.</summary>
    [JsonStringEnumMemberName("flexible-load")]
    FlexibleLoad,
}
