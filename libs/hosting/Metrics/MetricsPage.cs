using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Net;
using System.Text;
using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary><c>/metrics</c>: Apportion's counters and gauges, and the runtime's, in Prometheus's text format.</summary>
internal sealed class MetricsPage : IHostedService, IDisposable
{
    private readonly ConcurrentDictionary<Instrument, MetricFamily> families = [];
    private readonly MeterListener listener = new();
    private readonly Lock rendering = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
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

    public void Dispose() => listener.Dispose();
}
