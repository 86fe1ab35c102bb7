namespace Apportion.Contracts.Fleets;

/// <summary>How the fleet appears in Home Assistant.</summary>
public sealed record HomeAssistantSpec
{
    /// <summary>Each node is a device with entities of its own, whose every change Home Assistant stores.</summary>
    public const int MaxNodes = 500;

    public string DiscoveryPrefix { get; init; } = "homeassistant";

    /// <summary>How long a demand lasts that is set in Home Assistant.</summary>
    public TimeSpan DemandDuration { get; init; } = TimeSpan.FromHours(1);

    /// <summary>How often states are sent.</summary>
    public TimeSpan Period { get; init; } = TimeSpan.FromSeconds(5);
}
