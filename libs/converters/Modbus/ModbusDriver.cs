using Apportion.Contracts.Fleets;
using Apportion.Converters.Mapped;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Modbus;

/// <summary>A mapped device on a Modbus line or connection that others may share.</summary>
internal sealed class ModbusDriver(Converter converter, SharedConnections connections) : MappedDriver(converter, connections)
{
    protected override DeviceWriter CreateWriter(ReadingSet readings)
    {
        var device = Converter.Spec;
        var bus = Connections.GetOrAdd(device.Bus!, () => new ModbusBus(device, Converter.Time));
        return new((step, reference, cancel) => WriteAsync((RegisterWrite)step, reference, cancel), () => bus.Connections);

        Task WriteAsync(RegisterWrite write, DeviceReference reference, CancellationToken cancel) =>
            bus.WriteAsync(device, write.Register.Address, write.Register.Encode(write.NumberFor(reference)), cancel);
    }
}
