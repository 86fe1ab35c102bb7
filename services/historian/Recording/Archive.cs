using Apportion.Historian.Retention;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>
/// The writing end of a database, for one thread. What it remembers is true only of what was committed, so after any failure it is
/// disposed of, and a new one reads the truth again.
/// </summary>
internal sealed class Archive(Session session, Witnesses witnesses, RetentionPolicy policy) : IDisposable
{
    public const int MaxSeries = 200_000;

    /// <summary>A sender whose status came this recently is still running.</summary>
    private const long AliveMs = 5000;

    private const int StepsPerTransaction = 32;

    private readonly Dictionary<(string Node, string Boot), Boot> boots = [];
    private Dictionary<string, Series>? series;
    private int? lastSeriesId;
    private IEnumerator<bool>? upkeep;

    private Dictionary<string, Series> SeriesByName => this.series ??= Series.LoadAll(session).ToDictionary(series => series.Name);

    /// <summary>Stores the messages in one transaction, each at most once ever.</summary>
    public Batch Store(IEnumerable<Received> messages)
    {
        var batch = new Batch();
        session.Transact(() =>
        {
            foreach (var message in messages)
            {
                Add(batch, message);
            }

            batch.Write(session);
        });
        return batch;
    }

    /// <summary>Does a short spell of rolling up and purging. True while the present round has more to do.</summary>
    public bool KeepUp(long nowMs)
    {
        var steps = upkeep ??= Upkeep.Steps(session, [.. SeriesByName.Values], policy, nowMs).GetEnumerator();
        var more = true;
        session.Transact(() =>
        {
            for (var step = 0; more && step < StepsPerTransaction; step++)
            {
                more = steps.MoveNext();
            }
        });

        if (!more)
        {
            // Boots that still run are read again, and those that have ended are forgotten.
            boots.Clear();
            upkeep = null;
        }

        return more;
    }

    public void Dispose() => session.Dispose();

    private static void NoteClockError(Batch batch, Boot boot, Received message, long timeMs)
    {
        var aheadMs = message.ClaimedOriginMs + message.UptimeMs - timeMs;
        if (BootClock.Agree(aheadMs, 0))
        {
            boot.ClockErrorMs = 0;
        }
        else if (boot.ClockErrorMs == 0 || Math.Abs(aheadMs - boot.ClockErrorMs) > Grid.MinuteMs)
        {
            boot.ClockErrorMs = aheadMs;
            var error = $"{Math.Abs(aheadMs) / Grid.SecondMs} s {(aheadMs > 0 ? "ahead" : "behind")}";
            batch.AddEvent(timeMs, message.Node, "clock_wrong", $"Its clock is {error}, so its samples are placed by its uptime.");
        }
    }

    private void Add(Batch batch, Received message)
    {
        var (node, samples) = (message.Node, message.Samples);
        var witness = witnesses.Of(node);
        var boot = BootOf(batch, message, witness);
        var previous = boot.Sequences.Last;
        if (!boot.Sequences.Add(samples.Sequence))
        {
            batch.Repeats++;
            return;
        }

        var timeMs = samples.Sequence > previous ? boot.Clock.PlaceNext(message, witness) : boot.Clock.PlaceLate(message);
        boot.FirstMs = Math.Min(boot.FirstMs, timeMs);
        batch.ChangedBoots.Add(boot);
        NoteClockError(batch, boot, message, timeMs);
        if (previous > 0 && samples.Sequence - previous > 1)
        {
            var text = $"Messages {previous + 1} to {samples.Sequence - 1} of boot {samples.Boot} had not come when the next one did.";
            batch.AddEvent(timeMs, node, "samples_missing", text);
        }

        foreach (var (name, value) in samples.Values)
        {
            AddSample(batch, $"{node}/{name}", timeMs, value);
        }

        foreach (var cycle in samples.Cycles)
        {
            batch.AddCycle(At(cycle.UptimeS), node, cycle);
        }

        foreach (var happening in samples.Events)
        {
            batch.AddEvent(At(happening.UptimeS), node, happening.Kind, happening.Text);
        }

        long At(double uptimeS) => Math.Clamp(timeMs + Received.Milliseconds(uptimeS) - message.UptimeMs, 0, timeMs);
    }

    private Boot BootOf(Batch batch, Received message, Witness? witness)
    {
        var (node, id) = (message.Node, message.Samples.Boot);
        if (!boots.TryGetValue((node, id), out var boot))
        {
            boots[(node, id)] = boot = Boot.Load(session, node, id)
                ?? new(node, id, BootClock.Begin(message, witness, EndOfEarlierBoots(batch, message, witness)), new());
        }

        return boot;
    }

    private long EndOfEarlierBoots(Batch batch, Received message, Witness? witness)
    {
        // The boot that is running now is not an earlier one, even if its messages came first.
        var running = witness is not null && message.ArrivalMs - witness.SeenMs < AliveMs ? witness.Boot : "";
        return batch.ChangedBoots
            .Where(boot => boot.Node == message.Node && boot.Id != running)
            .Select(boot => boot.Clock.LastMs)
            .Append(session.Number("SELECT MAX(last_ms) FROM boots WHERE node = $1 AND boot <> $2", message.Node, running) ?? 0)
            .Max();
    }

    private void AddSample(Batch batch, string name, long timeMs, double? value)
    {
        if (!SeriesByName.TryGetValue(name, out var series) && SeriesByName.Count < MaxSeries)
        {
            lastSeriesId = (lastSeriesId ?? (int?)session.Number("SELECT MAX(id) FROM series") ?? 0) + 1;
            SeriesByName[name] = series = new(lastSeriesId.Value, name) { RolledUntilMs = long.MaxValue };
        }

        if (series is null || timeMs < series.RawFromMs)
        {
            batch.Refused++;
            return;
        }

        // A sample also ends the hold of the one before it, so the roll-ups are out of date from a little earlier.
        var staleFromMs = Math.Max(series.RawFromMs, Grid.Floor(timeMs - Hold.LongestMs, Grid.MinuteMs));
        if (staleFromMs < series.RolledUntilMs)
        {
            series.RolledUntilMs = staleFromMs;
            batch.ChangedSeries[series.Id] = series;
        }

        batch.Samples.Add(new(series.Id, timeMs, value));
    }
}
