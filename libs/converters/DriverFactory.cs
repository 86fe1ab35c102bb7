using Apportion.Contracts.Fleets;
using Apportion.Converters.Http;
using Apportion.Converters.Line;
using Apportion.Converters.Modbus;
using Apportion.Converters.Mqtt;
using Apportion.Converters.Simulated;
using Apportion.Converters.Simulink;
using Apportion.Converters.SunSpec;
using Apportion.Converters.Udp;

namespace Apportion.Converters;

/// <summary>Makes the driver that a converter's settings name.</summary>
internal static class DriverFactory
{
    public static IDriver Create(Converter converter, SharedConnections connections) => converter.Spec.Driver switch
    {
        DriverKind.Simulated => new SimulatedDriver(converter),
        DriverKind.Line => new LineDriver(converter),
        DriverKind.Simulink => new SimulinkDriver(converter),
        DriverKind.Sunspec => new SunSpecDriver(converter, connections),
        DriverKind.Modbus => new ModbusDriver(converter, connections),
        DriverKind.Mqtt => new MqttDriver(converter, connections),
        DriverKind.Http => new HttpDriver(converter, connections),
        DriverKind.Udp => new UdpDriver(converter),
        _ => throw new NotSupportedException($"There is no driver for {converter.Spec.Driver}."),
    };
}
