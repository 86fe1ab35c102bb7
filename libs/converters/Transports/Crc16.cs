namespace Apportion.Converters.Transports;

/// <summary>CRC-16/MODBUS, which guards both <c>line</c> frames and Modbus RTU.</summary>
public static class Crc16
{
    private const ushort ReflectedPolynomial = 0xA001;

    public static ushort Of(ReadOnlySpan<byte> bytes)
    {
        ushort crc = 0xFFFF;
        foreach (var value in bytes)
        {
            crc ^= value;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (ushort)((crc >> 1) ^ ((crc & 1) * ReflectedPolynomial));
            }
        }

        return crc;
    }
}
