using Apportion.Contracts.Messages;
using Apportion.Historian.Retention;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// Writes to a database, from one thread. It caches series and boots, and the cache matches the database only after a commit. So
/// after any failure the writer is disposed of, and a new one reads them again.
/// </summary>
internal sealed class HistoryWriter(DatabaseSession session, ClockObserver clocks, RetentionPolicy policy) : IDisposable
{
    public const int MaxSeries = 200_000;

    private const int StepsPerTransaction = 32;

    private readonly BootTable boots = new(session);
    private Dictionary<string, Series>? series;
    private int? lastSeriesId;
    private IEnumerator<bool>? maintenance;

    private Dictionary<string, Series> SeriesByName => this.series ??= Series.LoadAll(session).ToDictionary(series => series.Name);

    /// <summary>Stores the messages in one transaction, each at most once ever.</summary>
    public WriteBatch Store(IEnumerable<ReceivedSamples> messages)
    {
        var batch = new WriteBatch();
        session.Transact(() =>
        {
            var placer = new MessagePlacer(batch, boots, new(session, SeriesByName.Values), clocks);
            var all = messages.Select(message => (Message: message, Boot: boots[message.Node, message.Samples.Boot])).ToList();
            var newest = new Dictionary<Boot, ReceivedSamples>();
            all.ForEach(one => newest[one.Boot] = one.Message);
            foreach (var (message, boot) in all)
            {
                Add(batch, placer, boot, message, newest[boot]);
            }

            batch.Write(session);
        });
        return batch;
    }

    /// <summary>Runs one short transaction of rolling up and purging. Returns true while the current round has more to do.</summary>
    public bool Maintain(long nowMs)
    {
        var steps = maintenance ??= Maintenance.Steps(session, [.. SeriesByName.Values], policy, nowMs).GetEnumerator();
        var more = true;
        session.Transact(() =>
        {
            StagedSamples.Merge(session);
            for (var step = 0; more && step < StepsPerTransaction; step++)
            {
                more = steps.MoveNext();
            }
        });

        if (!more)
        {
            boots.ClearCache();
            maintenance = null;
        }

        return more;
    }

    /// <summary>Leaves every sample in the table <c>samples</c>.</summary>
    public void MergeStaged() => session.Transact(() => StagedSamples.Merge(session));

    public void Dispose() => session.Dispose();

    private void Add(WriteBatch batch, MessagePlacer placer, Boot boot, ReceivedSamples message, ReceivedSamples newest)
    {
        var (node, samples) = (message.Node, message.Samples);
        var previous = boot.Sequences.Last;
        if (!boot.Sequences.Add(samples.Sequence))
        {
            batch.Repeats++;
            return;
        }

        if (placer.Place(boot, message, newest, isNext: samples.Sequence > previous) is not { } timeMs)
        {
            return;
        }

        if (previous > 0 && samples.Sequence - previous > 1)
        {
            var text = $"Messages {previous + 1} to {samples.Sequence - 1} of boot {samples.Boot} had not come when the next one did.";
            batch.AddEvent(timeMs, node, EventKinds.SamplesMissing, text);
        }

        foreach (var (name, value) in message.BySeries())
        {
            AddSample(batch, name, timeMs, value);
        }

        foreach (var cycle in samples.Cycles)
        {
            batch.AddCycle(At(cycle.UptimeS), node, cycle);
        }

        foreach (var entry in samples.Events)
        {
            batch.AddEvent(At(entry.UptimeS), node, entry.Kind, entry.Text);
        }

        long At(double uptimeS) => Math.Clamp(timeMs + ReceivedSamples.Milliseconds(uptimeS) - message.UptimeMs, 0, timeMs);
    }

    private void AddSample(WriteBatch batch, string name, long timeMs, double? value)
    {
        if (!SeriesByName.TryGetValue(name, out var series) && SeriesByName.Count < MaxSeries)
        {
            lastSeriesId = (lastSeriesId ?? (int?)session.Scalar("SELECT MAX(id) FROM series") ?? 0) + 1;
            SeriesByName[name] = series = new(lastSeriesId.Value, name) { RolledUntilMs = long.MaxValue };
        }

        if (series is null || timeMs < series.RawFromMs)
        {
            batch.Refused++;
            return;
        }

        batch.InvalidateRollups(series, timeMs);
        batch.Samples.Add(new(series.Id, timeMs, value));
    }
}
