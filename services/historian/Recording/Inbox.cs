using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Historian.Recording;

internal readonly record struct InboxMessage(Incoming Message, Receipt Receipt, long TimeMs);

/// <summary>Messages that wait to be stored. None has been acknowledged, so the broker still holds them all.</summary>
internal sealed class Inbox(long maxBytes = 64 << 20)
{
    /// <summary>What a message costs beyond its payload, here and in the MQTT client.</summary>
    private const int OverheadBytes = 1024;

    private readonly Queue<InboxMessage> waiting = new();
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

    /// <summary>Once full, the inbox refuses messages until it has been emptied, so that redelivered ones keep their order.</summary>
    public void Add(InboxMessage arrival)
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
    public List<InboxMessage> Take(int most, TimeSpan timeout)
    {
        lock (waiting)
        {
            if (waiting.Count == 0)
            {
                Monitor.Wait(waiting, timeout);
            }

            List<InboxMessage> taken = [];
            while (taken.Count < most && waiting.TryDequeue(out var arrival))
            {
                taken.Add(arrival);
                bytes -= Size(arrival);
            }

            return taken;
        }
    }

    /// <summary>True when the inbox refused messages and is empty again. The broker redelivers them only on a new connection.</summary>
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

    private static long Size(InboxMessage arrival) => arrival.Message.Payload.Length + OverheadBytes;
}
