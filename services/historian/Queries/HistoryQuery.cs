using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>Samples or buckets of some series. The constructor validates the query, and reading takes constant memory.</summary>
internal sealed class HistoryQuery
{
    /// <summary>About this many points are in memory at a time.</summary>
    private const int PointsInMemory = 100_000;

    private const int MaxPointsPerRead = 1024;

    private readonly DatabaseSession session;
    private readonly List<Series> series;
    private readonly Period period;
    private readonly string agg;
    private readonly long rawFromMs;
    private readonly long minutesFromMs;

    /// <summary>Null for raw samples.</summary>
    private readonly BucketLayout? layout;

    public HistoryQuery(DatabaseSession session, List<Series> series, Period period, string? step, int? points, string? agg)
    {
        (this.session, this.series, this.period, this.agg) = (session, series, period, agg ?? "avg");
        rawFromMs = series.Select(one => one.RawFromMs).DefaultIfEmpty().Max();
        minutesFromMs = series.Select(one => one.MinutesFromMs).DefaultIfEmpty().Max();
        layout = (step, points) switch
        {
            (null, null) => null,
            (not null, null) => BucketLayout.Parse(period, step),
            (null, { } most) => BucketLayout.ForPoints(period, most, ResolutionAt(period.FromMs)),
            _ => throw new BadInputException("Give either step or points, not both."),
        };
        CheckAggregate();
        CheckResolution();
        CheckSize();
    }

    /// <summary>The name of each series. With <c>agg=energy</c>, the ending <c>_w</c> becomes <c>_wh</c>.</summary>
    public IEnumerable<string> Columns => this.series.Select(series => agg == "energy" ? series.Name + "h" : series.Name);

    /// <summary>The result grouped by series, for JSON.</summary>
    public History Read() => new(
        period.At(Kept(period.FromMs)),
        period.At(Kept(period.ToMs)),
        layout?.StepMs / (double)TimeGrid.SecondMs,
        layout is null ? null : agg,
        this.series.Select(series => new SeriesHistory(
            series.Name,
            agg == "energy" ? "Wh" : SeriesCatalog.UnitOf(series.Name),
            Samples(series, MaxPointsPerRead).Select(sample => new Point(period.At(sample.TimeMs), sample.Value)))));

    /// <summary>The result as rows in time order, with a value for each series, for CSV. The array is reused for the next row.</summary>
    public IEnumerable<(DateTimeOffset Time, double?[] Values)> Rows()
    {
        // Each node samples at its own times, so a table of the raw samples of many is nearly all empty cells.
        var senders = this.series.DistinctBy(series => series.Name.Split('/')[0]).Count();
        var cells = layout is null ? QueryLimits.RecordedSeconds(session, this.period) * senders * this.series.Count : 0;
        return cells <= QueryLimits.Cells ? WideRows() : throw new BadInputException(
            $"That table has about {cells:N0} cells, and the limit is {QueryLimits.Cells:N0}. "
            + "Use format=csv-long, step=1s, JSON or a shorter period.");
    }

    /// <summary>The result with a row for each sample or bucket, in order of time and then of the series.</summary>
    public IEnumerable<(DateTimeOffset Time, string Series, double? Value)> LongRows()
    {
        var names = Columns.ToList();
        return Merged().Select(next => (period.At(next.Sample.TimeMs), names[next.Column], next.Sample.Value));
    }

    private IEnumerable<(DateTimeOffset Time, double?[] Values)> WideRows()
    {
        var values = new double?[series.Count];
        long? rowMs = null;
        foreach (var (column, sample) in Merged())
        {
            if (rowMs is { } finishedMs && finishedMs != sample.TimeMs)
            {
                yield return (period.At(finishedMs), values);
                Array.Clear(values);
            }

            rowMs = sample.TimeMs;
            values[column] = sample.Value;
        }

        if (rowMs is { } lastMs)
        {
            yield return (period.At(lastMs), values);
        }
    }

    private IEnumerable<(int Column, Sample Sample)> Merged()
    {
        var perRead = Math.Min(MaxPointsPerRead, PointsInMemory / Math.Max(1, this.series.Count));
        var readers = this.series.ConvertAll(series => Samples(series, perRead).GetEnumerator());
        var next = new PriorityQueue<int, (long TimeMs, int Column)>();
        for (var column = 0; column < readers.Count; column++)
        {
            Advance(column);
        }

        while (next.TryDequeue(out var column, out _))
        {
            yield return (column, readers[column].Current);
            Advance(column);
        }

        void Advance(int column)
        {
            if (readers[column].MoveNext())
            {
                next.Enqueue(column, (readers[column].Current.TimeMs, column));
            }
        }
    }

    private IEnumerable<Sample> Samples(Series series, int perRead)
    {
        var reader = new StoredSeriesReader(session, series);
        return layout is null ? reader.Samples(period.Interval, perRead) : Buckets(reader, layout, perRead);
    }

    private IEnumerable<Sample> Buckets(StoredSeriesReader reader, BucketLayout layout, int perRead)
    {
        long[] edges = [];
        foreach (var more in layout.Edges(ResolutionAt).Chunk(perRead))
        {
            edges = [.. edges.TakeLast(1), .. more];
            foreach (var (startMs, value) in edges.Zip(reader.Values(edges, Statistic.All[agg])))
            {
                yield return new(startMs, value);
            }
        }
    }

    private long ResolutionAt(long timeMs) => timeMs < minutesFromMs ? TimeGrid.QuarterMs : timeMs < rawFromMs ? TimeGrid.MinuteMs : 1;

    private long Kept(long timeMs) => TimeGrid.Floor(timeMs, ResolutionAt(timeMs));

    private void CheckAggregate()
    {
        if (!Statistic.All.ContainsKey(this.agg))
        {
            throw new BadInputException($"agg {Spelling.Quote(this.agg)} is unknown. {Spelling.Suggest(this.agg, Statistic.All.Keys)}");
        }

        if (this.agg == "energy" && layout is null)
        {
            throw new BadInputException("agg=energy needs a step, such as 1h, or step=all for the whole period.");
        }

        if (this.agg == "energy" && this.series.Find(series => SeriesCatalog.UnitOf(series.Name) != "W") is { } other)
        {
            throw new BadInputException($"{other.Name} is not a power, so it has no energy. Leave it out.");
        }
    }

    private void CheckResolution()
    {
        var resolutionMs = ResolutionAt(period.FromMs);
        if ((layout?.StepMs ?? 1) < resolutionMs)
        {
            var minutes = resolutionMs / TimeGrid.MinuteMs;
            throw new BadInputException(
                $"Before {Period.Utc(minutes == 1 ? rawFromMs : minutesFromMs)}, history is kept only in steps of {minutes} min. " +
                $"Start there, or use step={minutes}m or longer.");
        }
    }

    private void CheckSize()
    {
        if (layout?.MaxBuckets * series.Count is { } points and > QueryLimits.Points)
        {
            throw new BadInputException(
                $"That is {points:N0} points, and the limit is {QueryLimits.Points:N0}. Use a longer step or a shorter period.");
        }

        if (layout is not { StepMs: >= TimeGrid.MinuteMs }
            && QueryLimits.RecordedSeconds(session, this.period) * series.Count is > QueryLimits.SampleSeconds and var samples)
        {
            throw new BadInputException(
                $"That reads about {samples:N0} samples, and the limit is {QueryLimits.SampleSeconds:N0}. " +
                "Use step=1m or longer, a shorter period or fewer series.");
        }
    }
}
