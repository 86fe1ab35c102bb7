using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Apportion.Converters.Modbus;

/// <summary>Modbus TCP: a transaction id, a zero, a length, the unit and the PDU.</summary>
internal sealed class TcpFraming : Framing
{
    private const int HeaderBytes = 6;

    public override byte[] Encode(Frame frame) =>
        [.. Pdu.BytesOf([frame.Transaction ?? 0, 0, (ushort)(frame.Pdu.Length + 1)]), frame.Unit, .. frame.Pdu];

    /// <exception cref="IOException">The stream is not Modbus. It has no mark by which to find the next frame.</exception>
    public override Frame? Take(Func<Frame, bool> wanted)
    {
        while (Received.Count >= HeaderBytes)
        {
            var bytes = CollectionsMarshal.AsSpan(Received);
            if (bytes[2..HeaderBytes] is not [0, 0, 0, >= 2 and <= MaxPduBytes + 1 and var length])
            {
                throw new IOException("What came over the connection is not Modbus TCP.");
            }

            if (bytes.Length < HeaderBytes + length)
            {
                break;
            }

            var transaction = BinaryPrimitives.ReadUInt16BigEndian(bytes);
            var frame = new Frame(bytes[HeaderBytes], [.. bytes.Slice(HeaderBytes + 1, length - 1)], transaction);
            Received.RemoveRange(0, HeaderBytes + length);
            if (wanted(frame))
            {
                return frame;
            }
        }

        return null;
    }
}
