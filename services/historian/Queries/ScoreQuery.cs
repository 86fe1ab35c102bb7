using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Scoring;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>Scores the meter or else the fleet's measured power against the demand, and each node's against its reference.</summary>
internal sealed class ScoreQuery(DatabaseSession session, SeriesCatalog catalog, Period period, long nowMs)
{
    private const string GridSeries = $"{Names.Fleet}/{SeriesNames.Grid}";
    private const string ResponseSeries = $"{Names.Fleet}/{SeriesNames.ResponseAsked}";

    /// <param name="nodes">Ids with commas between them, <c>fleet</c> among them. Null for the fleet and every node.</param>
    public Scores Read(string? nodes, CancellationToken cancel)
    {
        List<string> known = [Names.Fleet, .. catalog.Nodes];
        var wanted = nodes?.Split(',', StringSplitOptions.TrimEntries).Distinct().ToList() ?? known;
        if (wanted.Except(known).FirstOrDefault() is { } unknown)
        {
            var hint = Spelling.Nearest(unknown, known) is { } meant ? $"Did you mean {meant}?" : "Name nodes by their ids, or fleet.";
            throw new BadInputException($"There is no node {Spelling.Quote(unknown)}. {hint}");
        }

        var pairs = wanted.ConvertAll(node => (
            Node: node,
            Asked: catalog[node == Names.Fleet ? $"{node}/{SeriesNames.Demand}" : $"{node}/{SeriesNames.Reference}"],
            Measured: (node == Names.Fleet ? Meter() : null) ?? catalog[$"{node}/{SeriesNames.Measured}"]));
        Check([.. pairs.SelectMany(pair => new[] { pair.Asked, pair.Measured })]);

        var scores = new OrderedDictionary<string, RegulationScore>();
        foreach (var (node, asked, measured) in pairs)
        {
            cancel.ThrowIfCancellationRequested();
            scores[node] = Score(node, asked, measured);
        }

        scores.Remove(Names.Fleet, out var fleet);
        return new(period.At(period.FromMs), period.At(period.ToMs), fleet, scores);
    }

    private static IEnumerable<PowerSpan> Spans(IEnumerable<Stretch> asked, IEnumerable<Stretch> measured) => Split(asked, measured)
        .Select(part => new PowerSpan(part.Stretch.FromMs / 1000.0, part.Stretch.ToMs / 1000.0, part.Stretch.Watts, part.OtherWatts));

    /// <summary>Splits the stretches of one power wherever another changes, and gives the other's watts with each part.</summary>
    private static IEnumerable<(Stretch Stretch, double? OtherWatts)> Split(IEnumerable<Stretch> stretches, IEnumerable<Stretch> other)
    {
        using var others = other.Append(new(long.MaxValue, long.MaxValue, 0)).GetEnumerator();
        others.MoveNext();
        foreach (var stretch in stretches)
        {
            for (long fromMs = stretch.FromMs, toMs; fromMs < stretch.ToMs; fromMs = toMs)
            {
                while (others.Current.ToMs <= fromMs)
                {
                    others.MoveNext();
                }

                var known = others.Current.FromMs <= fromMs;
                toMs = Math.Min(stretch.ToMs, known ? others.Current.ToMs : others.Current.FromMs);
                yield return (new(fromMs, toMs, stretch.Watts), known ? others.Current.Watts : null);
            }
        }
    }

    /// <summary>The fleet is asked for its demand and for what the demand's frequency curve adds. A node's reference holds both.</summary>
    private IEnumerable<Stretch> Asked(string node, Series asked, Interval scored) => node != Names.Fleet
        ? Held(asked, scored)
        : Split(Held(asked, scored), Held(catalog[ResponseSeries], scored))
            .Select(part => part.Stretch with { Watts = part.Stretch.Watts + (part.OtherWatts ?? 0) });

    private void Check(List<Series> series)
    {
        if (series.Max(one => one.RawFromMs) is var rawFromMs && period.FromMs < rawFromMs)
        {
            throw new BadInputException(
                $"A score needs samples, and those before {Period.Utc(rawFromMs)} are rolled up. " +
                "Start there, or ask /api/history for agg=energy.");
        }

        if (QueryLimits.RecordedSeconds(session, period) * series.Count is > QueryLimits.ScoredSampleSeconds and var samples)
        {
            throw new BadInputException(
                $"That reads about {samples:N0} samples, and the limit is {QueryLimits.ScoredSampleSeconds:N0}. " +
                "Use a shorter period, or fewer nodes, as in node=fleet.");
        }
    }

    private RegulationScore Score(string node, Series asked, Series measured)
    {
        // The last hour of a young history starts with it. A period that was given by its dates is scored as given.
        var firstMs = session.Scalar("SELECT MIN(first_ms) FROM boots WHERE node = $1", node)
            ?? asked.Recent.Min(sample => (long?)sample.TimeMs);
        var fromMs = period.IsRelative && firstMs > period.FromMs && firstMs < period.ToMs ? firstMs.Value : period.FromMs;

        // Samples that may still be on their way are not missing, nor are those of the future.
        var lastMs = asked.Recent.Select(sample => (long?)sample.TimeMs)
            .Append(session.Scalar("SELECT MAX(last_ms) FROM boots WHERE node = $1", node))
            .Max();
        var presentMs = lastMs is { } last && last + SampleHold.LongestMs >= nowMs ? SampleHold.EndMs(last, null) : nowMs;
        var scored = new Interval(fromMs, Math.Clamp(presentMs, fromMs, period.ToMs));
        if (scored.FromMs == scored.ToMs)
        {
            return new() { Note = "Nothing is recorded of this time yet." };
        }

        return RegulationScore.Of(Spans(Asked(node, asked, scored), Held(measured, scored)), (scored.ToMs - scored.FromMs) / 1000.0)
            .WithNote(fromMs > period.FromMs ? $"Scored from the first sample ever stored, at {Period.Utc(fromMs)}." : null)
            .WithNote(period.ToMs > presentMs + SampleHold.LongestMs ? "Scored up to the present." : null)
            .WithNote(node == Names.Fleet ? MeasuredNote(measured, scored) : null);
    }

    /// <summary>Null if the site had no meter in the period. One that has failed still counts, and its power is then unknown.</summary>
    private Series? Meter()
    {
        var grid = catalog[GridSeries];
        var reader = new StoredSeriesReader(session, grid);
        var isRecorded = reader.Samples(period.Interval, pageSize: 1).Any();
        return isRecorded && reader.Buckets([0, period.ToMs]) is [{ KnownMs: > 0 }] ? grid : null;
    }

    private string? MeasuredNote(Series measured, Interval scored) =>
        measured.Name == GridSeries ? "The power that is scored is that of the grid meter." : UnmeasuredNote(scored);

    private string? UnmeasuredNote(Interval scored) =>
        new StoredSeriesReader(session, catalog[$"{Names.Fleet}/{SeriesNames.ResourcesUnmeasured}"]).Buckets([scored.FromMs, scored.ToMs])
            is [{ KnownMs: > 0, Max: > 0 and var most }]
            ? $"The measured power leaves out up to {Plural.Of((long)most, "resource")} whose converter was silent."
            : null;

    /// <summary>The interval for which each sample holds. Null samples are included: a null demand means that there was none.</summary>
    private IEnumerable<Stretch> Held(Series series, Interval scored)
    {
        var around = new Interval(scored.FromMs - SampleHold.LongestMs, scored.ToMs + SampleHold.LongestMs);
        var held = new Sample(around.FromMs - TimeGrid.DayMs, null);
        foreach (var next in new StoredSeriesReader(session, series).Samples(around).Append(new(scored.ToMs + TimeGrid.DayMs, null)))
        {
            var (fromMs, toMs) = (Math.Max(held.TimeMs, scored.FromMs), Math.Min(SampleHold.EndMs(held.TimeMs, next.TimeMs), scored.ToMs));
            if (fromMs < toMs)
            {
                yield return new(fromMs - scored.FromMs, toMs - scored.FromMs, held.Value);
            }

            held = next;
        }
    }

    /// <summary>Times count from the start of the period, so that they lose no precision as seconds in a double.</summary>
    private readonly record struct Stretch(long FromMs, long ToMs, double? Watts);
}
