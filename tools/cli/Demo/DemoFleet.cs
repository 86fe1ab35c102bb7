using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Demo;

/// <summary>How the fleet that a demo runs differs from its file.</summary>
internal static class DemoFleet
{
    /// <summary>Every service uses the demo's broker, and the meter is simulated, whatever reading the file names.</summary>
    public static Fleet Of(Fleet fleet, BrokerSpec broker) => fleet with
    {
        Broker = broker,
        Nodes = [.. fleet.Nodes.Select(node => node with { Broker = null })],
        Grid = fleet.Grid with { Meter = fleet.Grid.Meter is { } meter ? meter with { Reading = null } : null },
    };

    /// <summary>
    /// At 240 times real time, a battery of 12,000 Wh must fill as one of 50 Wh does. Only its node is told so, and only if it is
    /// simulated.
    /// </summary>
    public static NodeSpec AtSpeed(NodeSpec node, double speed) => node with
    {
        Resources =
        [
            .. node.Resources.Select(resource => resource.Converter.Traits.IsSimulated
                ? resource with { CapacityWattHours = resource.CapacityWattHours / speed }
                : resource),
        ],
    };
}
