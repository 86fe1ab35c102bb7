using System.Buffers.Binary;

namespace Apportion.Converters.Modbus;

/// <summary>The Modbus functions on registers, from both ends. Only holding registers are served.</summary>
internal static class Pdu
{
    public const byte ReadHoldingRegisters = 3;
    public const byte ReadInputRegisters = 4;
    public const byte WriteSingleRegister = 6;
    public const byte WriteMultipleRegisters = 16;

    /// <summary>Added to the function code of a reply that is an exception.</summary>
    public const byte ExceptionFlag = 0x80;

    public const int MaxReadRegisters = 125;

    public static byte[] ReadRequest(ushort address, int count, byte function = ReadHoldingRegisters) =>
        [function, .. BytesOf([address, (ushort)count])];

    public static byte[] WriteRequest(ushort address, ushort[] values) =>
        values.Length == 1 ? [WriteSingleRegister, .. BytesOf([address, values[0]])] : WriteMultipleRequest(address, values);

    public static byte[] WriteMultipleRequest(ushort address, ushort[] values) =>
        [WriteMultipleRegisters, .. BytesOf([address, (ushort)values.Length]), (byte)(2 * values.Length), .. BytesOf(values)];

    public static bool IsRead(ReadOnlySpan<byte> pdu) => pdu[0] is ReadHoldingRegisters or ReadInputRegisters;

    /// <summary>Whether a reply has exactly the shape that this request calls for.</summary>
    public static bool IsReplyTo(ReadOnlySpan<byte> request, ReadOnlySpan<byte> reply) => reply switch
    {
        [var function, _] when function == request[0] + ExceptionFlag => true,
        [var function, var count, .. var data] when IsRead(request) =>
            function == request[0] && count == 2 * request[4] && data.Length == count,
        _ => !IsRead(request) && reply.SequenceEqual(request[..5]),
    };

    /// <summary>Carries out a request, and gives the reply.</summary>
    public static byte[] Serve(byte[] request, IRegisters registers)
    {
        try
        {
            switch (request)
            {
                case [ReadHoldingRegisters, _, _, 0, >= 1 and <= MaxReadRegisters and var count]:
                    return [ReadHoldingRegisters, (byte)(2 * count), .. BytesOf(registers.Read(AddressOf(request), count))];
                case [WriteSingleRegister, _, _, _, _]:
                    registers.Write(AddressOf(request), WordsOf(request.AsSpan(3)));
                    return request;
                case [WriteMultipleRegisters, _, _, 0, > 0 and var count, var bytes, .. var data]
                    when bytes == 2 * count && data.Length == bytes:
                    registers.Write(AddressOf(request), WordsOf(data));
                    return request[..5];
                default:
                    var isSupported = request[0] is ReadHoldingRegisters or WriteSingleRegister or WriteMultipleRegisters;
                    throw new ModbusException(isSupported ? ExceptionCode.IllegalDataValue : ExceptionCode.IllegalFunction);
            }
        }
        catch (ModbusException refused)
        {
            return [(byte)(request[0] | ExceptionFlag), (byte)refused.Code];
        }
    }

    public static ushort AddressOf(ReadOnlySpan<byte> request) => BinaryPrimitives.ReadUInt16BigEndian(request[1..]);

    public static byte[] BytesOf(ushort[] words) => [.. words.SelectMany(word => new[] { (byte)(word >> 8), (byte)word })];

    public static ushort[] WordsOf(ReadOnlySpan<byte> bytes) =>
        [.. bytes.ToArray().Chunk(2).Select(pair => BinaryPrimitives.ReadUInt16BigEndian(pair))];
}
