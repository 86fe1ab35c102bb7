using Apportion.Contracts.Converters;
using Apportion.Converters.Wires;

namespace Apportion.Converters.Drivers;

/// <summary>Apportion's own serial protocol: a <c>$REF</c> for each resource, answered by an <c>$ACK</c>.</summary>
internal sealed class LineDriver(Converter converter) : IDriver
{
    private readonly LineExchange exchange = new(converter.Spec, converter.Resources.Select(resource => resource.Name));
    private readonly Lock gate = new();

    public async Task DriveAsync(CancellationToken stop)
    {
        await using var wire = await SerialWire.OpenAsync(converter.Spec, converter.Time);
        using var session = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var listening = ListenAsync(wire, session);
        try
        {
            await new SerialWriter(converter, wire, (due, _) => Encode(due)).RunAsync(ReportSilence, session.Token);
        }
        finally
        {
            await session.CancelAsync();
            await listening;
        }
    }

    private byte[] Encode(IReadOnlyList<Setpoint> due)
    {
        lock (gate)
        {
            return [.. due.SelectMany(setpoint => exchange.Ask(converter.Now, setpoint).Encode())];
        }
    }

    private void ReportSilence()
    {
        lock (gate)
        {
            exchange.Silent(converter.Now).ForEach(converter.Report);
        }
    }

    private async Task ListenAsync(SerialWire wire, CancellationTokenSource session)
    {
        var decoder = new LineDecoder();
        var buffer = new byte[LineFrame.MaxBytes];
        try
        {
            // A flood of input must not keep the writer from starting.
            await Task.Yield();
            while (true)
            {
                var count = await wire.ReadAsync(buffer, session.Token);
                lock (gate)
                {
                    foreach (var value in buffer.AsSpan(0, count))
                    {
                        if (decoder.Push(value) is AckFrame ack && exchange.Accept(converter.Now, ack) is { } reading)
                        {
                            converter.Report(reading);
                        }
                    }
                }
            }
        }
        catch (OperationCanceledException)
        {
            // The writer has finished, or soon will.
        }
        finally
        {
            await session.CancelAsync();
        }
    }
}
