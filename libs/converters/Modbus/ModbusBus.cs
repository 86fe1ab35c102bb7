using System.Collections.Concurrent;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Modbus;

/// <summary>The client of one serial line or TCP connection, shared by its devices: one request at a time, opened on demand.</summary>
internal sealed class ModbusBus(ConverterSpec bus, TimeProvider time) : IAsyncDisposable
{
    /// <summary>The units, checksums and reply header of one exchange over RTU, at most.</summary>
    private const int OverheadBytes = 11;

    /// <summary>More registers than any one value has, so that the reply to this request cannot be taken for a value's.</summary>
    private const int FlushRegisters = 3;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(2);

    /// <summary>How long a cancelled request still waits for its reply. A request sent sooner would collide with that reply.</summary>
    private static readonly TimeSpan CancelledReplyTimeout = TimeSpan.FromMilliseconds(250);

    private readonly SemaphoreSlim exclusive = new(1);
    private readonly SilentUnits silentUnits = new(time);
    private readonly Framing framing = bus.Host is null ? new RtuFraming(readsRequests: false) : new TcpFraming();
    private readonly byte[] buffer = new byte[RtuFraming.MaxFrameBytes];
    private readonly ConcurrentDictionary<ConverterSpec, RegisterWriter> writers = [];

    /// <summary>For each unit on a serial line, the request for a value whose reply may still come.</summary>
    private readonly Dictionary<byte, byte[]> unanswered = [];
    private Transport? transport;
    private EchoFilter? echo;
    private ushort transaction;

    /// <summary>How often the port or connection has been opened. A device may have restarted between two of them.</summary>
    public int Connections { get; private set; }

    public async Task<ushort[]> ReadAsync(ConverterSpec device, ushort address, int count, CancellationToken cancel) =>
        Pdu.WordsOf((await RequestAsync(device, Pdu.ReadRequest(address, count), isValue: false, cancel)).AsSpan(2));

    /// <summary>Reads one value, which is never mistaken for another that came late.</summary>
    public async Task<ushort[]> ReadValueAsync(ConverterSpec device, RegisterSpec register, CancellationToken cancel)
    {
        var function = register.Table == RegisterTable.Input ? Pdu.ReadInputRegisters : Pdu.ReadHoldingRegisters;
        var reply = await RequestAsync(device, Pdu.ReadRequest(register.Address, register.Type.Words, function), isValue: true, cancel);
        return Pdu.WordsOf(reply.AsSpan(2));
    }

    /// <summary>Writes one value, with whichever function the device takes.</summary>
    public Task WriteAsync(ConverterSpec device, ushort address, ushort[] value, CancellationToken cancel) =>
        WriteValuesAsync(device, address, [value], cancel);

    /// <summary>Writes neighbouring values, in one request if the device takes that.</summary>
    public Task WriteValuesAsync(ConverterSpec device, ushort address, IReadOnlyList<ushort[]> values, CancellationToken cancel) =>
        writers.GetOrAdd(device, _ => new((pdu, token) => RequestAsync(device, pdu, isValue: false, token)))
            .WriteAsync(address, values, cancel);

    public async ValueTask DisposeAsync()
    {
        await CloseAsync();
        exclusive.Dispose();
        silentUnits.Dispose();
    }

    private Task<byte[]> RequestAsync(ConverterSpec device, byte[] pdu, bool isValue, CancellationToken cancel) =>
        silentUnits.RequestAsync(device, () => RequestExclusivelyAsync(device, pdu, isValue, cancel), cancel);

    private async Task<byte[]> RequestExclusivelyAsync(ConverterSpec device, byte[] pdu, bool isValue, CancellationToken cancel)
    {
        await exclusive.WaitAsync(cancel);
        try
        {
            var reply = await (isValue && bus.Host is null ? ExchangeValueAsync(device, pdu, cancel) : ExchangeAsync(device, pdu, cancel));
            if (reply is [>= Pdu.ExceptionFlag, var code])
            {
                var request = $"{(Pdu.IsRead(pdu) ? "read" : "write")} register {Pdu.AddressOf(pdu)}";
                var reason = $"exception {code} ({(ExceptionCode)code})";
                throw new ModbusException((ExceptionCode)code, $"The device at {device} refuses to {request}: {reason}.");
            }

            return reply;
        }
        catch (IOException error) when (error is not ModbusException && (error is not NoAnswerException || bus.Host is not null))
        {
            // A silent TCP connection may be half open. A silent device says nothing of the serial line that it shares.
            await CloseAsync();
            throw;
        }
        finally
        {
            exclusive.Release();
        }
    }

    /// <summary>
    /// An RTU reply does not say which register it is of, so a frequency of 4998 that comes late would pass for a power of 4998 W. Devices
    /// answer in order: after a request of another length has been answered or refused, no late reply can follow.
    /// </summary>
    private async Task<byte[]> ExchangeValueAsync(ConverterSpec device, byte[] pdu, CancellationToken cancel)
    {
        if (unanswered.TryGetValue(device.Unit, out var earlier) && !earlier.SequenceEqual(pdu))
        {
            unanswered.Remove(device.Unit);
            try
            {
                await ExchangeAsync(device, Pdu.ReadRequest(Pdu.AddressOf(earlier), FlushRegisters, function: earlier[0]), cancel);
            }
            catch (NoAnswerException)
            {
                // Some devices ignore a request for registers that they lack. The late reply has had a second time-out in which to come.
            }
        }

        try
        {
            return await ExchangeAsync(device, pdu, cancel);
        }
        catch (NoAnswerException)
        {
            unanswered[device.Unit] = pdu;
            throw;
        }
    }

    private async Task<byte[]> ExchangeAsync(ConverterSpec device, byte[] pdu, CancellationToken cancel)
    {
        var request = new Frame(device.Unit, pdu, ++transaction);
        if (transport is null)
        {
            transport = await OpenAsync(cancel);
            await Task.Delay(device.ConnectDelay, time, cancel);
        }

        var transmissionTime = TimeSpan.Zero;
        if (transport is SerialTransport serial)
        {
            // Devices tell frames apart by 3.5 characters of silence. Whatever came before the request cannot be its reply.
            await Task.Delay(serial.TimeFor(3.5) + TimeSpan.FromMilliseconds(2), time, cancel);
            serial.CheckPath();
            serial.DiscardInput();
            framing.Clear();
            var replyDataBytes = Pdu.IsRead(request.Pdu) ? 2 * request.Pdu[4] : 0;
            transmissionTime = serial.TimeFor(request.Pdu.Length + replyDataBytes + OverheadBytes);
        }

        cancel.ThrowIfCancellationRequested();
        using var timeout = new CancellationTokenSource(device.ReplyTimeout + transmissionTime, time);
        using var late = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(late.Token, timeout.Token);
        await using var registration = cancel.Register(() => late.CancelAfter(CancelledReplyTimeout + transmissionTime));
        try
        {
            var bytes = framing.Encode(request);
            echo?.Sent(bytes);
            await transport.WriteAsync(bytes, either.Token);
            Frame? reply;
            while ((reply = framing.Take(frame => IsReplyTo(request, frame))) is null)
            {
                var count = await transport.ReadAsync(buffer, either.Token);
                if (echo is null)
                {
                    framing.Add(buffer.AsSpan(0, count));
                }
                else
                {
                    echo.Pass(buffer.AsSpan(0, count), framing);
                }
            }

            echo?.Replied();
            return reply.Pdu;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            return echo?.TakeCopyAsReply() == true ? request.Pdu : throw new NoAnswerException($"The device at {device} does not answer.");
        }
    }

    private static bool IsReplyTo(Frame request, Frame reply) =>
        reply.Unit == request.Unit
        && (reply.Transaction ?? request.Transaction) == request.Transaction
        && Pdu.IsReplyTo(request.Pdu, reply.Pdu);

    private async Task<Transport> OpenAsync(CancellationToken cancel)
    {
        var opened = bus.Host is { } host ? await ConnectAsync(host, cancel) : await SerialTransport.OpenAsync(bus, time);
        echo = opened is SerialTransport ? new() : null;
        Connections++;
        return opened;
    }

    private async Task<Transport> ConnectAsync(string host, CancellationToken cancel)
    {
        using var timeout = new CancellationTokenSource(ConnectTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, timeout.Token);
        try
        {
            return await SocketTransport.ConnectAsync(host, bus.TcpPort, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IOException($"Cannot connect to {bus.Bus}: no answer.");
        }
    }

    private async Task CloseAsync()
    {
        await (transport?.DisposeAsync() ?? default);
        transport = null;
        framing.Clear();
    }
}
