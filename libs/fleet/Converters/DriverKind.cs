namespace Apportion.Contracts.Fleets;

/// <summary>The words that a fleet file may give as a converter's <c>driver</c>.</summary>
public enum DriverKind
{
    Simulated,
    Line,
    Simulink,
    Sunspec,
    Modbus,
    Mqtt,
    Http,
    Udp,
}

/// <summary>Finds the definition of each <see cref="DriverKind"/>.</summary>
internal static class DriverCatalog
{
    private static readonly Dictionary<DriverKind, DriverDefinition> Definitions = new()
    {
        [DriverKind.Simulated] = new SimulatedDefinition(),
        [DriverKind.Line] = new LineDefinition(),
        [DriverKind.Simulink] = new SimulinkDefinition(),
        [DriverKind.Sunspec] = new SunSpecDefinition(),
        [DriverKind.Modbus] = new ModbusMapDefinition(),
        [DriverKind.Mqtt] = new MqttDefinition(),
        [DriverKind.Http] = new HttpDefinition(),
        [DriverKind.Udp] = new UdpDefinition(),
    };

    public static DriverDefinition Of(DriverKind kind) => Definitions[kind];
}
