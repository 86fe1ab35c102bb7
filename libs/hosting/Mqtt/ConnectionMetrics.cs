using System.Diagnostics.Metrics;

namespace Apportion.Hosting;

/// <summary>Counts one connection's messages in the process's metrics.</summary>
internal sealed class ConnectionMetrics(string clientId)
{
    private static readonly Counter<long> SentMetric = Metric("sent", "Messages handed to the broker.");
    private static readonly Counter<long> ReceivedMetric = Metric("received", "Messages taken from the broker.");
    private static readonly Counter<long> UnsentMetric = Metric("unsent", "Messages dropped: no connection, a full queue, or refused.");
    private static readonly Counter<long> OversizedMetric = Metric("oversized", "Received payloads dropped for their size.");
    private static readonly Counter<long> ConnectionsMetric = Metric("connections", "Connections made to the broker.");

    private readonly KeyValuePair<string, object?> client = new("client", clientId);

    public void CountSent() => SentMetric.Add(1, client);

    public void CountReceived() => ReceivedMetric.Add(1, client);

    public void CountUnsent() => UnsentMetric.Add(1, client);

    public void CountOversized() => OversizedMetric.Add(1, client);

    public void CountConnection() => ConnectionsMetric.Add(1, client);

    private static Counter<long> Metric(string name, string description) =>
        ServiceContext.Meter.CreateCounter<long>($"apportion_mqtt_{name}", description: description);
}
