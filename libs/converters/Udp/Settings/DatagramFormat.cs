using System.Buffers.Binary;

namespace Apportion.Contracts.Converters;

/// <summary>The layout of a datagram, which is the same in both directions.</summary>
public sealed record DatagramFormat
{
    // OPAL-RT's header is packed and little-endian: an int16 device, an int32 sequence number, and the int16 size of the values.
    private const int SequenceAt = 2;
    private const int SizeAt = 6;
    private const int OpalRtHeaderBytes = 8;

    /// <summary>The default is what an RTDS takes through GTNET-SKT.</summary>
    public SampleFormat Samples { get; init; } = new(SampleType.Float32, BigEndian: true);

    /// <summary>The device in OPAL-RT's header. Null for values without a header.</summary>
    public short? DeviceId { get; private init; }

    private int HeaderBytes => DeviceId is null ? 0 : OpalRtHeaderBytes;

    /// <summary>The layout of OPAL-RT's AsyncIP program, in which the device is the id of a send block and of a receive block.</summary>
    public static DatagramFormat OpalRt(short deviceId) =>
        new() { Samples = new(SampleType.Float64, BigEndian: false), DeviceId = deviceId };

    /// <param name="sequence">Is left out where there is no header.</param>
    public byte[] Encode(int sequence, ReadOnlySpan<double> values)
    {
        var datagram = new byte[HeaderBytes + (values.Length * Samples.Bytes)];
        if (DeviceId is { } device)
        {
            BinaryPrimitives.WriteInt16LittleEndian(datagram, device);
            BinaryPrimitives.WriteInt32LittleEndian(datagram.AsSpan(SequenceAt), sequence);
            BinaryPrimitives.WriteInt16LittleEndian(datagram.AsSpan(SizeAt), (short)(datagram.Length - HeaderBytes));
        }

        Samples.Write(values, datagram.AsSpan(HeaderBytes));
        return datagram;
    }

    /// <summary>Reads a datagram of exactly so many values. A longer one is refused too, since its type or its order may differ.</summary>
    /// <param name="sequence">Null where there is no header.</param>
    /// <returns>What is wrong with the datagram, as the end of a sentence, or null.</returns>
    public string? Decode(ReadOnlySpan<byte> datagram, Span<double> values, out int? sequence)
    {
        sequence = null;
        var valueBytes = values.Length * Samples.Bytes;
        if (datagram.Length != HeaderBytes + valueBytes)
        {
            return $"it had {datagram.Length} bytes in place of {HeaderBytes + valueBytes}";
        }

        if (DeviceId is { } expectedDevice)
        {
            var device = BinaryPrimitives.ReadInt16LittleEndian(datagram);
            if (device != expectedDevice)
            {
                return $"it came from device {device}, and device_id is {expectedDevice}";
            }

            if (BinaryPrimitives.ReadInt16LittleEndian(datagram[SizeAt..]) != valueBytes)
            {
                return $"its header did not give the size of its values, {valueBytes} bytes";
            }

            sequence = BinaryPrimitives.ReadInt32LittleEndian(datagram[SequenceAt..]);
        }

        return Samples.TryRead(datagram[HeaderBytes..], values) ? null : "a value in it was not finite, or beyond any power";
    }
}
