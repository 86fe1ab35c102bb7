using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Modbus;

/// <summary>
/// Modbus RTU: the unit, the PDU and a checksum. The standard ends a frame with silence, which a USB adapter does not preserve,
/// so frames are found by the length that their function implies and by their checksum.
/// </summary>
internal sealed class RtuFraming(bool readsRequests) : Framing
{
    public const int MaxFrameBytes = MaxPduBytes + 3;

    public override byte[] Encode(Frame frame)
    {
        byte[] bytes = [frame.Unit, .. frame.Pdu, 0, 0];
        BinaryPrimitives.WriteUInt16LittleEndian(bytes.AsSpan(^2), Crc16.Of(bytes.AsSpan(..^2)));
        return bytes;
    }

    public override Frame? Take(Func<Frame, bool> wanted)
    {
        var bytes = CollectionsMarshal.AsSpan(Received);
        for (var start = 0; start < bytes.Length; start++)
        {
            var rest = bytes[start..];
            if (PduLength(rest[1..]) is { } length
                && rest.Length >= length + 3
                && Crc16.Of(rest[..(length + 3)]) == 0
                && new Frame(rest[0], [.. rest.Slice(1, length)]) is var frame
                && wanted(frame))
            {
                Received.RemoveRange(0, start + length + 3);
                return frame;
            }
        }

        Received.RemoveRange(0, Math.Max(0, Received.Count - MaxFrameBytes));
        return null;
    }

    private int? PduLength(ReadOnlySpan<byte> pdu) => pdu switch
    {
        // The other everyday requests are recognised so that they can be refused.
        [>= 1 and <= Pdu.WriteSingleRegister, ..] when readsRequests => 5,
        [15 or Pdu.WriteMultipleRegisters, _, _, _, _, var count, ..] when readsRequests => 6 + count,
        _ when readsRequests => null,
        [Pdu.ReadHoldingRegisters or Pdu.ReadInputRegisters, var count, ..] => 2 + count,
        [Pdu.WriteSingleRegister or Pdu.WriteMultipleRegisters, ..] => 5,
        [> Pdu.ExceptionFlag, ..] => 2,
        _ => null,
    };
}
