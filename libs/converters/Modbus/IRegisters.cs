namespace Apportion.Converters.Modbus;

/// <summary>The holding registers of a device that is served. Either method refuses with a <see cref="ModbusException"/>.</summary>
internal interface IRegisters
{
    ushort[] Read(ushort address, int count);

    void Write(ushort address, ushort[] values);
}
