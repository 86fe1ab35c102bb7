using System.Buffers.Binary;

namespace Apportion.Converters.Modbus;

/// <summary>The three Modbus functions on holding registers, from both ends.</summary>
internal static class Pdu
{
    public const byte Read = 3;
    public const byte WriteOne = 6;
    public const byte WriteMany = 16;

    /// <summary>Added to the function code of a reply that is an exception.</summary>
    public const byte Refused = 0x80;

    public const int MaxReadRegisters = 125;

    public static byte[] ReadRequest(ushort address, int count) => [Read, .. BytesOf([address, (ushort)count])];

    public static byte[] WriteRequest(ushort address, ushort[] values) => values.Length == 1
        ? [WriteOne, .. BytesOf([address, values[0]])]
        : [WriteMany, .. BytesOf([address, (ushort)values.Length]), (byte)(2 * values.Length), .. BytesOf(values)];

    /// <summary>Whether a reply has the very shape that this request calls for.</summary>
    public static bool Answers(ReadOnlySpan<byte> request, ReadOnlySpan<byte> reply) => reply switch
    {
        [var function, _] when function == request[0] + Refused => true,
        [Read, var count, .. var data] => request[0] == Read && count == 2 * request[4] && data.Length == count,
        _ => request[0] != Read && reply.SequenceEqual(request[..5]),
    };

    /// <summary>Carries out a request, and gives the reply.</summary>
    public static byte[] Serve(byte[] request, IRegisters registers)
    {
        try
        {
            switch (request)
            {
                case [Read, _, _, 0, >= 1 and <= MaxReadRegisters and var count]:
                    return [Read, (byte)(2 * count), .. BytesOf(registers.Read(AddressOf(request), count))];
                case [WriteOne, _, _, _, _]:
                    registers.Write(AddressOf(request), WordsOf(request.AsSpan(3)));
                    return request;
                case [WriteMany, _, _, 0, > 0 and var count, var bytes, .. var data] when bytes == 2 * count && data.Length == bytes:
                    registers.Write(AddressOf(request), WordsOf(data));
                    return request[..5];
                default:
                    throw new ModbusException(request[0] is Read or WriteOne or WriteMany ? Refusal.IllegalValue : Refusal.IllegalFunction);
            }
        }
        catch (ModbusException refused)
        {
            return [(byte)(request[0] | Refused), (byte)refused.Refusal];
        }
    }

    public static ushort AddressOf(ReadOnlySpan<byte> request) => BinaryPrimitives.ReadUInt16BigEndian(request[1..]);

    public static byte[] BytesOf(ushort[] words) => [.. words.SelectMany(word => new[] { (byte)(word >> 8), (byte)word })];

    public static ushort[] WordsOf(ReadOnlySpan<byte> bytes) =>
        [.. bytes.ToArray().Chunk(2).Select(pair => BinaryPrimitives.ReadUInt16BigEndian(pair))];
}
