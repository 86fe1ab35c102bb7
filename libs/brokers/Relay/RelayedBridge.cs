using System.Net.Sockets;
using System.Threading.Channels;
using Apportion.Brokers.Faults;

namespace Apportion.Brokers.Relay;

/// <summary>
/// One connection through the relay. Only the direction that carries a link's messages is delayed, and it keeps its order, as TCP does.
/// A cut is silent, like a lost radio link: the ends find out by their own time-outs.
/// </summary>
internal sealed class RelayedBridge(RelayRoute route, FaultPlan faults, DelayLine line)
{
    private const int ChunkBytes = 16 * 1024;

    /// <summary>With this many chunks waiting the relay stops reading, and TCP holds the sender back.</summary>
    private const int MaxHeldChunks = 1024;

    private readonly Channel<(TimeSpan Due, byte[] Bytes)> held = Channel.CreateBounded<(TimeSpan, byte[])>(
        new BoundedChannelOptions(MaxHeldChunks) { AllowSynchronousContinuations = true });

    private volatile bool torn;

    private bool IsCut => faults.On(route.From, route.To) is { Cut: true };

    public async Task CarryAsync(Socket bridge, CancellationToken stopping)
    {
        // Hang up with a reset: Mosquitto 2.0.11 hangs for good when a connection is closed politely before its TLS handshake.
        bridge.LingerState = new(enable: true, seconds: 0);
        if (IsCut)
        {
            return;
        }

        using var source = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        bridge.NoDelay = true;
        await source.ConnectAsync(route.Source.Host, route.Source.Port, stopping);

        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var requests = ReadAsync(bridge, async bytes => await source.SendAsync(bytes, ending.Token), ending.Token);
        var holding = HoldAsync(source, ending.Token);
        var releasing = ReleaseAsync(bridge, ending.Token);

        // When the source hangs up, what it had sent still arrives.
        await Task.WhenAny(requests, releasing);
        await ending.CancelAsync();
        await Task.WhenAll(requests, holding, releasing);
    }

    private async Task ReadAsync(Socket socket, Func<ReadOnlyMemory<byte>, ValueTask> pass, CancellationToken ending)
    {
        var buffer = new byte[ChunkBytes];
        while (await socket.ReceiveAsync(buffer, ending) is > 0 and var count)
        {
            if (IsCut)
            {
                torn = true;
            }
            else if (torn)
            {
                // The cut has healed, but a stream with a hole in it is of no use.
                return;
            }
            else
            {
                await pass(buffer.AsMemory(0, count));
            }
        }
    }

    private async Task HoldAsync(Socket source, CancellationToken ending)
    {
        try
        {
            await ReadAsync(source, bytes => held.Writer.WriteAsync((line.Now + DrawDelay(), bytes.ToArray()), ending), ending);
        }
        finally
        {
            held.Writer.Complete();
        }
    }

    private TimeSpan DrawDelay() => faults.On(route.From, route.To) is { } fault ? faults.DrawDelay(fault) : TimeSpan.Zero;

    private async Task ReleaseAsync(Socket bridge, CancellationToken ending)
    {
        await foreach (var (due, bytes) in held.Reader.ReadAllAsync(ending))
        {
            if (due > line.Now)
            {
                var arrived = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
                line.Add(due, arrived.SetResult);
                await arrived.Task.WaitAsync(ending);
            }

            await bridge.SendAsync(bytes, ending);
        }
    }
}
