using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Net;
using System.Text;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary><c>/metrics</c>: Apportion's counters and gauges, and the runtime's, in Prometheus's text format.</summary>
internal sealed class MetricsPage(params IReadOnlyList<Service> services) : IHostedService, IDisposable
{
    private static readonly ObservableMetrics<Service> Health = new ObservableMetrics<Service>()
        .Gauge("apportion_healthy", "1 while the service has no problem in /healthz.", service => service.CheckHealth().Count == 0 ? 1 : 0);

    private readonly List<IDisposable> shown = [];
    private readonly ConcurrentDictionary<Instrument, MetricFamily> families = [];
    private readonly MeterListener listener = new();
    private readonly Lock rendering = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
        shown.AddRange(services.Select(service => Health.Add(service, new KeyValuePair<string, object?>("service", service.Name))));
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == ServiceContext.Meter || instrument.Meter.Name == "System.Runtime")
            {
                listener.EnableMeasurementEvents(instrument, families.GetOrAdd(instrument, static added => new(added)));
            }
        };
        listener.SetMeasurementEventCallback<int>((_, value, tags, family) => ((MetricFamily)family!).Record(value, tags));
        listener.SetMeasurementEventCallback<long>((_, value, tags, family) => ((MetricFamily)family!).Record(value, tags));
        listener.SetMeasurementEventCallback<double>((_, value, tags, family) => ((MetricFamily)family!).Record(value, tags));
        listener.Start();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public HttpResult Render()
    {
        var page = new StringBuilder();
        lock (rendering)
        {
            listener.RecordObservableInstruments();
            foreach (var family in families.Values.OrderBy(family => family.Name, StringComparer.Ordinal))
            {
                family.WriteTo(page);
            }
        }

        return new(HttpStatusCode.OK, "text/plain; version=0.0.4; charset=utf-8", Encoding.UTF8.GetBytes(page.ToString()));
    }

    public void Dispose()
    {
        shown.ForEach(entry => entry.Dispose());
        listener.Dispose();
    }
}
