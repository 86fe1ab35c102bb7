using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text;

namespace Apportion.Hosting;

/// <summary>One instrument's value for each set of labels, under the name that Prometheus's conventions give it.</summary>
internal sealed class MetricFamily(Instrument instrument)
{
    /// <summary>Further sets of labels are left out.</summary>
    private const int MaxSeries = 10_000;

    private readonly Dictionary<string, double> values = [];

    public string Name { get; } = BaseName(instrument)
        + instrument.Unit switch { "By" => "_bytes", "s" => "_seconds", _ => "" }
        + (IsCounter(instrument) ? "_total" : "");

    public void Record(double value, ReadOnlySpan<KeyValuePair<string, object?>> tags)
    {
        var labels = LabelsOf(tags);
        lock (values)
        {
            if (values.TryGetValue(labels, out var before) || values.Count < MaxSeries)
            {
                values[labels] = instrument is Counter<long> ? before + value : value;
            }
        }
    }

    public void WriteTo(StringBuilder page)
    {
        lock (values)
        {
            if (values.Count > 0)
            {
                page.Append(CultureInfo.InvariantCulture, $"# HELP {Name} {Escape(instrument.Description ?? "")}\n");
                page.Append(CultureInfo.InvariantCulture, $"# TYPE {Name} {(IsCounter(instrument) ? "counter" : "gauge")}\n");
            }

            foreach (var (labels, value) in values)
            {
                page.Append(CultureInfo.InvariantCulture, $"{Name}{labels} {value}\n");
            }

            // What is not observed next time is unknown by then, and must not keep its last value.
            if (instrument.IsObservable)
            {
                values.Clear();
            }
        }
    }

    /// <summary>Prometheus keeps the ending <c>_count</c> for histograms, so <c>dotnet.timer.count</c> is <c>dotnet_timers</c>.</summary>
    private static string BaseName(Instrument instrument) =>
        instrument.Name.Replace("assembly.count", "assemblies").Replace(".count", "s").Replace('.', '_');

    /// <summary>The runtime declares the thread pool's size and its queue's length as counters, though both can fall.</summary>
    private static bool IsCounter(Instrument instrument) =>
        instrument is Counter<long> or ObservableCounter<long> or ObservableCounter<double>
        && instrument.Name is not ("dotnet.thread_pool.thread.count" or "dotnet.thread_pool.queue.length");

    private static string LabelsOf(ReadOnlySpan<KeyValuePair<string, object?>> tags) =>
        tags.IsEmpty ? "" : $"{{{string.Join(',', tags.ToArray().Select(LabelOf))}}}";

    private static string LabelOf(KeyValuePair<string, object?> tag) =>
        $"{tag.Key.Replace('.', '_')}=\"{Escape($"{tag.Value}").Replace("\"", "\\\"")}\"";

    private static string Escape(string text) => text.Replace("\\", "\\\\").Replace("\n", "\\n");
}
