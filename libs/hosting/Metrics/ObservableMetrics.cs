using System.Collections.Concurrent;
using System.Diagnostics.Metrics;

namespace Apportion.Hosting;

/// <summary>Shows figures of whichever <typeparamref name="T"/> are running in <c>/metrics</c>. What is unknown is left out.</summary>
public sealed class ObservableMetrics<T>
{
    private readonly ConcurrentDictionary<Entry, bool> running = [];

    public ObservableMetrics<T> Gauge(string name, string description, Func<T, double?> read)
    {
        ServiceContext.Meter.CreateObservableGauge(name, () => Measure(read), description: description);
        return this;
    }

    public ObservableMetrics<T> Counter(string name, string description, Func<T, double?> read)
    {
        ServiceContext.Meter.CreateObservableCounter(name, () => Measure(read), description: description);
        return this;
    }

    /// <returns>Takes it away again.</returns>
    public IDisposable Add(T subject, params KeyValuePair<string, object?>[] labels)
    {
        var entry = new Entry(this, subject, labels);
        running[entry] = true;
        return entry;
    }

    private IEnumerable<Measurement<double>> Measure(Func<T, double?> read)
    {
        foreach (var entry in running.Keys)
        {
            if (read(entry.Subject) is { } value)
            {
                yield return new(value, entry.Labels);
            }
        }
    }

    private sealed record Entry(ObservableMetrics<T> Owner, T Subject, KeyValuePair<string, object?>[] Labels) : IDisposable
    {
        public void Dispose() => Owner.running.TryRemove(this, out _);
    }
}
