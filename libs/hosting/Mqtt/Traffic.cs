using System.Diagnostics.Metrics;

namespace Apportion.Hosting;

/// <summary>Counts one connection's messages, and adds them to the process's metrics.</summary>
public sealed class Traffic
{
    private static readonly Counter<long> SentMetric = Metric("sent", "Messages handed to the broker.");
    private static readonly Counter<long> ReceivedMetric = Metric("received", "Messages taken from the broker.");
    private static readonly Counter<long> UnsentMetric = Metric("unsent", "Messages dropped: no connection, a full queue, or refused.");
    private static readonly Counter<long> OversizedMetric = Metric("oversized", "Received payloads dropped for their size.");
    private static readonly Counter<long> ConnectionsMetric = Metric("connections", "Connections made to the broker.");

    private readonly KeyValuePair<string, object?> client;
    private long unsent;
    private long oversized;

    internal Traffic(string clientId) => client = new("client", clientId);

    /// <summary>Publications that were dropped for want of a connection or of room, or that the broker refused.</summary>
    public long Unsent => Interlocked.Read(ref unsent);

    /// <summary>Received payloads that were dropped for their size.</summary>
    public long Oversized => Interlocked.Read(ref oversized);

    internal void CountSent() => SentMetric.Add(1, client);

    internal void CountReceived() => ReceivedMetric.Add(1, client);

    internal void CountConnection() => ConnectionsMetric.Add(1, client);

    internal void CountUnsent()
    {
        Interlocked.Increment(ref unsent);
        UnsentMetric.Add(1, client);
    }

    internal void CountOversized()
    {
        Interlocked.Increment(ref oversized);
        OversizedMetric.Add(1, client);
    }

    private static Counter<long> Metric(string name, string description) =>
        ServiceContext.Meter.CreateCounter<long>($"apportion_mqtt_{name}", description: description);
}
