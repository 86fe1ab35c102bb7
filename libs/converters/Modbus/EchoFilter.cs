using System.Runtime.InteropServices;

namespace Apportion.Converters.Modbus;

/// <summary>Finds replies on a serial line whose adapter may hear its own bytes, as some two-wire RS-485 adapters do.</summary>
/// <remarks>
/// The reply to function 6 is a copy of the request, so an echo would pass for it, and the next request would collide with the real reply.
/// Any other exchange shows whether the line echoes. Until one has, a write with function 6 waits out its time-out for a second copy.
/// </remarks>
internal sealed class EchoFilter
{
    private readonly List<byte> received = [];
    private byte[] sent = [];
    private bool replyIsCopy;
    private bool hasSeenCopy;
    private bool? echoes;

    public void Sent(byte[] bytes)
    {
        sent = bytes;
        replyIsCopy = bytes[1] == Pdu.WriteSingleRegister;
        hasSeenCopy = false;
        received.Clear();
    }

    /// <summary>Adds to <paramref name="framing"/> those of <paramref name="bytes"/> that may belong to the reply.</summary>
    public void Pass(ReadOnlySpan<byte> bytes, Framing framing)
    {
        var copyIsReply = replyIsCopy && echoes == false;
        if (hasSeenCopy || copyIsReply)
        {
            framing.Add(bytes);
            return;
        }

        received.AddRange(bytes);
        var all = CollectionsMarshal.AsSpan(received);
        var copyAt = all.IndexOf(sent);
        if (copyAt < 0)
        {
            framing.Add(bytes);
            received.RemoveRange(0, Math.Max(0, received.Count - sent.Length));
            return;
        }

        hasSeenCopy = true;
        framing.Clear();
        framing.Add(all[(copyAt + sent.Length)..]);
    }

    public void Replied() => echoes = hasSeenCopy;

    /// <summary>At the time-out: whether the one copy that came was the reply after all.</summary>
    public bool TakeCopyAsReply()
    {
        var isReply = replyIsCopy && hasSeenCopy && echoes is null;
        if (isReply)
        {
            echoes = false;
        }

        return isReply;
    }
}
