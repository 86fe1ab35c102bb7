using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Historian.Recording;

internal readonly record struct Arrival(Incoming Message, Receipt Receipt, long TimeMs);

/// <summary>Messages that wait to be stored. None has been acknowledged, so the broker still holds them all.</summary>
internal sealed class Inbox(long maxBytes = 64 << 20)
{
    /// <summary>What a message costs beyond its payload, here and in the MQTT client.</summary>
    private const int OverheadBytes = 1024;

    private readonly Queue<Arrival> waiting = new();
    private long bytes;
    private bool overflowed;

    public int Count
    {
        get
        {
            lock (waiting)
            {
                return waiting.Count;
            }
        }
    }

    /// <summary>Once full, it takes nothing more until it has been emptied, so that what is sent again keeps its order.</summary>
    public void Add(Arrival arrival)
    {
        lock (waiting)
        {
            overflowed |= bytes + Size(arrival) > maxBytes;
            if (!overflowed)
            {
                waiting.Enqueue(arrival);
                bytes += Size(arrival);
                Monitor.Pulse(waiting);
            }
        }
    }

    /// <summary>The oldest messages, or none if none comes in time.</summary>
    public List<Arrival> Take(int most, TimeSpan patience)
    {
        lock (waiting)
        {
            if (waiting.Count == 0)
            {
                Monitor.Wait(waiting, patience);
            }

            List<Arrival> taken = [];
            while (taken.Count < most && waiting.TryDequeue(out var arrival))
            {
                taken.Add(arrival);
                bytes -= Size(arrival);
            }

            return taken;
        }
    }

    /// <summary>It turned messages away and has room again. The broker sends those anew only on a new connection.</summary>
    public bool NeedsResending
    {
        get
        {
            lock (waiting)
            {
                return overflowed && waiting.Count == 0;
            }
        }
    }

    private static long Size(Arrival arrival) => arrival.Message.Payload.Length + OverheadBytes;
}
