using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.Tests.Modbus;

/// <summary>Plain registers, which a test may change at any time, served as unit 1 over TCP on request.</summary>
internal sealed class FakeDevice(int start, ushort[] words) : IRegisters, IAsyncDisposable
{
    private readonly CancellationTokenSource stop = new();
    private Task serving = Task.CompletedTask;

    public ConcurrentQueue<(int Address, ushort[] Values)> Writes { get; } = new();

    public int Reads { get; private set; }

    /// <summary>A register that keeps its value, although writes to it are acknowledged.</summary>
    public (int Address, ushort Value)? Keeps { get; init; }

    /// <summary>While set, the answer to everything.</summary>
    public ExceptionCode? FailsWith { get; set; }

    public ConverterSpec Serve()
    {
        var port = Ports.Free();
        serving = ServeAsync(port);

        // It always answers, so a time-out could only measure how busy the machine is.
        return ModbusUrl.Parse($"modbus://127.0.0.1:{port}/1")! with { ReplyTimeout = Wait.DefaultTimeout };
    }

    public ushort[] Read(ushort address, int count)
    {
        lock (words)
        {
            Reads++;
            return Part(address, count).ToArray();
        }
    }

    public void Write(ushort address, ushort[] values)
    {
        Change(address, [.. values.Select((value, i) => Keeps is var (at, kept) && at == address + i ? kept : value)]);
        Writes.Enqueue((address, values));
    }

    /// <summary>What the device does to its own registers.</summary>
    public void Change(int address, params ushort[] values)
    {
        lock (words)
        {
            values.CopyTo(Part(address, values.Length));
        }
    }

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private Span<ushort> Part(int address, int count) => FailsWith is null && address >= start && address + count <= start + words.Length
        ? words.AsSpan(address - start, count)
        : throw new ModbusException(FailsWith ?? ExceptionCode.IllegalDataAddress);

    private async Task ServeAsync(int port)
    {
        using var listener = new TcpListener(IPAddress.Loopback, port);
        listener.Start();
        await new ModbusServer(new Dictionary<byte, IRegisters> { [1] = this }).ServeAsync(listener, stop.Token);
    }
}
