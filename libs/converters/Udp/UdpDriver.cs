using Apportion.Contracts.Converters;

namespace Apportion.Converters.Udp;

/// <summary>A real-time simulator: datagrams of references go out, and datagrams of measured watts come in.</summary>
internal sealed class UdpDriver(Converter converter) : IDriver
{
    /// <summary>More than a socket's buffer holds by default, so that only a flood is cut short.</summary>
    private const int MaxDatagramsPerReading = 1024;

    /// <summary>A simulator may send at every step of 50 microseconds. The node is given the newest datagram, at most this often.</summary>
    private static readonly TimeSpan MinReadingInterval = TimeSpan.FromMilliseconds(10);

    private readonly UdpExchange exchange = new(converter.Spec, [.. converter.Resources.Select(resource => resource.Name)]);
    private readonly Lock gate = new();

    public async Task DriveAsync(CancellationToken stop)
    {
        using var link = await UdpLink.OpenAsync(converter.Spec, stop);
        using var session = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var listening = ListenAsync(link, session);
        try
        {
            await new FrameWriter(converter, link, (_, all) => Encode(all)).RunAsync(ReportSilence, session.Token);
        }
        finally
        {
            await session.CancelAsync();
            await listening;
        }
    }

    /// <summary>A datagram carries every resource, so there is none until each has a reference.</summary>
    private byte[] Encode(Setpoint?[] all)
    {
        lock (gate)
        {
            return all.Contains(null) ? [] : exchange.Request(converter.Now, [.. all.Select(setpoint => setpoint!.Value.Watts)]);
        }
    }

    private void ReportSilence()
    {
        lock (gate)
        {
            exchange.ReadingsIfSilent(converter.Now).ForEach(converter.Report);
        }
    }

    private async Task ListenAsync(UdpLink link, CancellationTokenSource session)
    {
        try
        {
            // A flood of input must not keep the writer from starting.
            await Task.Yield();
            while (true)
            {
                if (await ReceiveWaitingAsync(link, session.Token))
                {
                    lock (gate)
                    {
                        exchange.Readings(converter.Now).ForEach(converter.Report);
                    }

                    await Task.Delay(MinReadingInterval, converter.Time, session.Token);
                }
            }
        }
        catch (OperationCanceledException)
        {
            // The node is stopping, or the writer has failed.
        }
        finally
        {
            await session.CancelAsync();
        }
    }

    /// <summary>Waits for a datagram, and takes those that have queued behind it too.</summary>
    /// <returns>Whether any of them was a measurement.</returns>
    private async Task<bool> ReceiveWaitingAsync(UdpLink link, CancellationToken cancel)
    {
        var hasMeasurement = false;
        var count = 0;
        do
        {
            var (datagram, source) = await link.ReceiveAsync(cancel);
            converter.LogFrame("sent", datagram.Span);
            lock (gate)
            {
                hasMeasurement |= exchange.Accept(converter.Now, datagram.Span, source, link.Peer);
            }
        }
        while (++count < MaxDatagramsPerReading && link.HasWaiting);

        return hasMeasurement;
    }
}
