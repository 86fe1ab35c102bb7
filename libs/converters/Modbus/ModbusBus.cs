using Apportion.Contracts.Fleets;
using Apportion.Converters.Wires;

namespace Apportion.Converters.Modbus;

/// <summary>The client of one serial line or TCP connection, shared by its devices: one request at a time, opened on demand.</summary>
internal sealed class ModbusBus(ConverterSpec bus, TimeProvider time) : IAsyncDisposable
{
    /// <summary>The units, checksums and reply header of one exchange over RTU, at most.</summary>
    private const int OverheadBytes = 11;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(2);

    /// <summary>How long a cancelled request still waits for its reply. Talking over that would spoil the next request too.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(250);

    private readonly SemaphoreSlim turn = new(1);
    private readonly SilentUnits silentUnits = new(time);
    private readonly Framing framing = bus.Host is null ? new RtuFraming(readsRequests: false) : new TcpFraming();
    private readonly byte[] buffer = new byte[RtuFraming.MaxFrameBytes];
    private Wire? wire;
    private ushort transaction;

    public async Task<ushort[]> ReadAsync(ConverterSpec device, ushort address, int count, CancellationToken cancel) =>
        Pdu.WordsOf((await AskAsync(device, Pdu.ReadRequest(address, count), cancel)).AsSpan(2));

    public Task WriteAsync(ConverterSpec device, ushort address, ushort[] values, CancellationToken cancel) =>
        AskAsync(device, Pdu.WriteRequest(address, values), cancel);

    public async ValueTask DisposeAsync()
    {
        await CloseAsync();
        turn.Dispose();
        silentUnits.Dispose();
    }

    private Task<byte[]> AskAsync(ConverterSpec device, byte[] pdu, CancellationToken cancel) =>
        silentUnits.AskAsync(device, () => AskInTurnAsync(device, pdu, cancel), cancel);

    private async Task<byte[]> AskInTurnAsync(ConverterSpec device, byte[] pdu, CancellationToken cancel)
    {
        await turn.WaitAsync(cancel);
        try
        {
            var reply = await ExchangeAsync(device, new(device.Unit, pdu, ++transaction), cancel);
            if (reply is [>= Pdu.Refused, var code])
            {
                var request = $"{(pdu[0] == Pdu.Read ? "read" : "write")} register {Pdu.AddressOf(pdu)}";
                var reason = $"exception {code} ({(Refusal)code})";
                throw new ModbusException((Refusal)code, $"The device at {device} refuses to {request}: {reason}.");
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
            turn.Release();
        }
    }

    private async Task<byte[]> ExchangeAsync(ConverterSpec device, Frame request, CancellationToken cancel)
    {
        wire ??= bus.Host is { } host ? await ConnectAsync(host, cancel) : await SerialWire.OpenAsync(bus, time);
        var onWire = TimeSpan.Zero;
        if (wire is SerialWire serial)
        {
            // Devices tell frames apart by 3.5 characters of silence. Whatever came before the request cannot be its reply.
            await Task.Delay(serial.TimeFor(3.5) + TimeSpan.FromMilliseconds(2), time, cancel);
            serial.CheckPath();
            serial.DiscardInput();
            framing.Clear();
            onWire = serial.TimeFor(request.Pdu.Length + (request.Pdu[0] == Pdu.Read ? 2 * request.Pdu[4] : 0) + OverheadBytes);
        }

        cancel.ThrowIfCancellationRequested();
        using var patience = new CancellationTokenSource(device.ReplyTimeout + onWire, time);
        using var late = new CancellationTokenSource(Timeout.InfiniteTimeSpan, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(late.Token, patience.Token);
        await using var registration = cancel.Register(() => late.CancelAfter(Grace + onWire));
        try
        {
            await wire.WriteAsync(framing.Encode(request), either.Token);
            Frame? reply;
            while ((reply = framing.Take(frame => Answers(request, frame))) is null)
            {
                var count = await wire.ReadAsync(buffer, either.Token);
                framing.Add(buffer.AsSpan(0, count));
            }

            return reply.Pdu;
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new NoAnswerException($"The device at {device} does not answer.");
        }
    }

    private static bool Answers(Frame request, Frame reply) =>
        reply.Unit == request.Unit
        && (reply.Transaction ?? request.Transaction) == request.Transaction
        && Pdu.Answers(request.Pdu, reply.Pdu);

    private async Task<Wire> ConnectAsync(string host, CancellationToken cancel)
    {
        using var patience = new CancellationTokenSource(ConnectTimeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancel, patience.Token);
        try
        {
            return await SocketWire.ConnectAsync(host, bus.TcpPort, either.Token);
        }
        catch (OperationCanceledException) when (!cancel.IsCancellationRequested)
        {
            throw new IOException($"Cannot connect to {bus.Bus}: no answer.");
        }
    }

    private async Task CloseAsync()
    {
        await (wire?.DisposeAsync() ?? default);
        wire = null;
        framing.Clear();
    }
}
