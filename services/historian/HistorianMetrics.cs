using System.Diagnostics.Metrics;
using Apportion.Hosting;

namespace Apportion.Historian;

/// <summary>The historian's part of <c>/metrics</c>.</summary>
internal static class HistorianMetrics
{
    private const string Prefix = "apportion_historian_";

    public static Counter<long> Stored { get; } = Counter("samples_stored", "Samples committed to the database.");

    public static Counter<long> Refused { get; } = Counter("samples_refused", "Samples of a series too many, or older than those kept.");

    public static Counter<long> Repeats { get; } = Counter("messages_repeated", "Messages that had been stored before.");

    public static Counter<long> Malformed { get; } = Counter("messages_malformed", "Messages dropped as malformed or oversized.");

    public static Counter<long> WriteFailures { get; } = Counter("write_failures", "Transactions that the database refused.");

    public static Gauge<int> Waiting { get; } =
        ServiceContext.Meter.CreateGauge<int>(Prefix + "messages_waiting", description: "Messages received and not yet stored.");

    public static Gauge<int> Alarm { get; } =
        ServiceContext.Meter.CreateGauge<int>(Prefix + "alarm", description: "1 while the database cannot be written.");

    private static Counter<long> Counter(string name, string description) =>
        ServiceContext.Meter.CreateCounter<long>(Prefix + name, description: description);

    /// <summary>Publishes every metric as 0. A counter is absent until it is added to, and an alert on an absent one never fires.</summary>
    public static void Initialize()
    {
        Array.ForEach([Stored, Refused, Repeats, Malformed, WriteFailures], counter => counter.Add(0));
        Alarm.Record(0);
    }
}
