using Apportion.Contracts.Converters;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Line;

/// <summary>Apportion's own serial protocol: a <c>$REF</c> for each resource, answered by an <c>$ACK</c>.</summary>
internal sealed class LineDriver(Converter converter) : IDriver
{
    private static readonly TimeSpan LastReplyTimeout = TimeSpan.FromMilliseconds(800);

    private readonly LineExchange exchange = new(converter.Spec, converter.Resources.Select(resource => resource.Name));
    private readonly Lock gate = new();
    private TaskCompletionSource? answered;

    public async Task DriveAsync(CancellationToken stop)
    {
        await using var transport = await SerialTransport.OpenAsync(converter.Spec, converter.Time);
        using var session = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using var done = new CancellationTokenSource();
        var listening = ListenAsync(transport, session, done.Token);
        try
        {
            await new FrameWriter(converter, transport, (due, _) => Encode(due)).RunAsync(ReportSilence, session.Token);
            await AwaitLastRepliesAsync(listening);
        }
        finally
        {
            await done.CancelAsync();
            await listening;
        }
    }

    private async Task AwaitLastRepliesAsync(Task listening)
    {
        Task replies;
        lock (gate)
        {
            answered = new(TaskCreationOptions.RunContinuationsAsynchronously);
            replies = exchange.AwaitsReply ? answered.Task : Task.CompletedTask;
        }

        Task ended = Task.WhenAny(replies, listening);
        await ended.WaitAsync(LastReplyTimeout, converter.Time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!replies.IsCompleted)
        {
            throw new IOException($"The converter on {converter.Spec} has stopped answering.");
        }
    }

    private byte[] Encode(IReadOnlyList<Setpoint> due)
    {
        lock (gate)
        {
            return [.. due.SelectMany(setpoint => exchange.Request(converter.Now, setpoint).Encode())];
        }
    }

    private void ReportSilence()
    {
        lock (gate)
        {
            exchange.ReadingsOfSilent(converter.Now).ForEach(converter.Report);
        }
    }

    private async Task ListenAsync(SerialTransport transport, CancellationTokenSource session, CancellationToken done)
    {
        var decoder = new LineDecoder { Rejected = exchange.Reject };
        var buffer = new byte[LineFrame.MaxBytes];
        try
        {
            // A flood of input must not keep the writer from starting.
            await Task.Yield();
            while (true)
            {
                var count = await transport.ReadAsync(buffer, done);
                converter.LogFrame("sent", buffer.AsSpan(0, count));
                lock (gate)
                {
                    exchange.Heard(buffer.AsSpan(0, count));
                    foreach (var value in buffer.AsSpan(0, count))
                    {
                        if (decoder.Push(value) is AckFrame ack && exchange.Accept(converter.Now, ack) is { } reading)
                        {
                            converter.Report(reading);
                        }
                    }

                    if (answered is not null && !exchange.AwaitsReply)
                    {
                        answered.TrySetResult();
                    }
                }
            }
        }
        catch (OperationCanceledException)
        {
            // The writer has finished.
        }
        finally
        {
            await session.CancelAsync();
        }
    }
}
