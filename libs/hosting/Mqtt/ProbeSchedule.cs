namespace Apportion.Hosting;

/// <summary>Picks the live messages that go at QoS 1 in place of QoS 0, to learn whether the broker accepts their topic.</summary>
/// <remarks>
/// A broker drops a QoS 0 message that its access rules deny, and tells nobody. A node whose status is denied would look healthy to
/// itself for ever. So now and then one message of each topic asks for an acknowledgement, which carries the verdict. No other
/// message waits for it, and it is never sent again.
/// </remarks>
/// <param name="maxInFlight">How many probes may wait for their answer.</param>
internal sealed class ProbeSchedule(int maxInFlight, TimeProvider time)
{
    /// <summary>Further topics are not probed.</summary>
    private const int MaxTopics = 16_384;

    /// <summary>From a topic's first message to its first probe, and from a refusal to the next.</summary>
    private static readonly TimeSpan ShortInterval = TimeSpan.FromSeconds(0.9);

    /// <summary>After an acceptance. With more than ten topics it is a second for each, so that all have their turn.</summary>
    private static readonly TimeSpan LongInterval = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, TimeSpan> dueAt = [];
    private readonly long started = time.GetTimestamp();
    private int inFlight;

    private TimeSpan Now => time.GetElapsedTime(started);

    /// <summary>Whether the message that is about to be sent is a probe. If so, <see cref="Finish"/> must follow.</summary>
    public bool TryStart(string topic)
    {
        lock (dueAt)
        {
            if (!dueAt.TryGetValue(topic, out var due))
            {
                if (dueAt.Count < MaxTopics)
                {
                    dueAt.Add(topic, Now + ShortInterval);
                }

                return false;
            }

            if (Now < due || inFlight >= maxInFlight)
            {
                return false;
            }

            inFlight++;
            dueAt[topic] = TimeSpan.MaxValue;
            return true;
        }
    }

    public void Finish(string topic, bool accepted)
    {
        lock (dueAt)
        {
            inFlight--;
            var afterAcceptance = TimeSpan.FromSeconds(Math.Max(LongInterval.TotalSeconds, dueAt.Count));
            dueAt[topic] = Now + (accepted ? afterAcceptance : ShortInterval);
        }
    }
}
