using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>Samples or buckets of some series. Making one checks it; reading it takes a fixed amount of memory.</summary>
internal sealed class HistoryQuery
{
    /// <summary>About this many points are in memory at a time.</summary>
    private const int PointsInMemory = 100_000;

    private const int MostPerRead = 1024;

    private static readonly Dictionary<string, Func<Summary, double>> Aggregates = new()
    {
        ["avg"] = bucket => bucket.Avg,
        ["min"] = bucket => bucket.Min,
        ["max"] = bucket => bucket.Max,
        ["last"] = bucket => bucket.Last,
        ["energy"] = bucket => bucket.EnergyWh,
    };

    private readonly Session _session;
    private readonly List<Series> _series;
    private readonly Period _period;
    private readonly string _agg;
    private readonly long _rawFromMs;
    private readonly long _minutesFromMs;

    /// <summary>Null for raw samples.</summary>
    private readonly Stepping? _stepping;

    public HistoryQuery(Session session, List<Series> series, Period period, string? step, int? points, string? agg)
    {
        (_session, _series, _period, _agg) = (session, series, period, agg ?? "avg");
        _rawFromMs = series.Select(one => one.RawFromMs).DefaultIfEmpty().Max();
        _minutesFromMs = series.Select(one => one.MinutesFromMs).DefaultIfEmpty().Max();
        _stepping = (step, points) switch
        {
            (null, null) => null,
            (not null, null) => Stepping.Parse(period, step),
            (null, { } most) => Stepping.ForPoints(period, most, ResolutionAt(period.FromMs)),
            _ => throw new BadInputException("Give either step or points, not both."),
        };
        CheckAggregate();
        CheckResolution();
        CheckSize();
    }

    /// <summary>The name of each series. One that has become an energy ends in <c>_wh</c>.</summary>
    public IEnumerable<string> Columns => _series.Select(series => _agg == "energy" ? series.Name + "h" : series.Name);

    /// <summary>Series by series.</summary>
    public History Read() => new(
        _period.At(Kept(_period.FromMs)),
        _period.At(Kept(_period.ToMs)),
        _stepping?.StepMs / (double)Grid.SecondMs,
        _stepping is null ? null : _agg,
        _series.Select(series => new SeriesHistory(
            series.Name,
            _agg == "energy" ? "Wh" : Catalogue.UnitOf(series.Name),
            Samples(series, MostPerRead).Select(sample => new Point(_period.At(sample.TimeMs), sample.Value)))));

    /// <summary>Time by time, with a value for each series. The array is used again for the next row.</summary>
    public IEnumerable<(DateTimeOffset Time, double?[] Values)> Rows()
    {
        // Each node samples at its own times, so a table of the raw samples of many is nearly all empty cells.
        var senders = _series.DistinctBy(series => series.Name.Split('/')[0]).Count();
        var cells = _stepping is null ? QueryLimits.RecordedSeconds(_session, _period) * senders * _series.Count : 0;
        return cells <= QueryLimits.Cells ? Merged() : throw new BadInputException(
            $"That table has about {cells:N0} cells, and the limit is {QueryLimits.Cells:N0}. Use step=1s, JSON or a shorter period.");
    }

    private IEnumerable<(DateTimeOffset Time, double?[] Values)> Merged()
    {
        var perRead = Math.Min(MostPerRead, PointsInMemory / Math.Max(1, _series.Count));
        var readers = _series.ConvertAll(series => Samples(series, perRead).GetEnumerator());
        var next = new PriorityQueue<int, long>();
        for (var column = 0; column < readers.Count; column++)
        {
            Advance(column);
        }

        var values = new double?[readers.Count];
        while (next.TryPeek(out _, out var rowMs))
        {
            Array.Clear(values);
            while (next.TryPeek(out var column, out var timeMs) && timeMs == rowMs)
            {
                values[column] = readers[next.Dequeue()].Current.Value;
                Advance(column);
            }

            yield return (_period.At(rowMs), values);
        }

        void Advance(int column)
        {
            if (readers[column].MoveNext())
            {
                next.Enqueue(column, readers[column].Current.TimeMs);
            }
        }
    }

    private IEnumerable<Sample> Samples(Series series, int perRead)
    {
        var reader = new SeriesReader(_session, series);
        return _stepping is null ? reader.Samples(_period.Interval, perRead) : Buckets(reader, _stepping, perRead);
    }

    private IEnumerable<Sample> Buckets(SeriesReader reader, Stepping stepping, int perRead)
    {
        var aggregate = Aggregates[_agg];
        long[] edges = [];
        foreach (var more in stepping.Edges(ResolutionAt).Chunk(perRead))
        {
            edges = [.. edges.TakeLast(1), .. more];
            foreach (var (startMs, bucket) in edges.Zip(reader.Buckets(edges)))
            {
                yield return new(startMs, bucket.KnownMs > 0 ? aggregate(bucket) : null);
            }
        }
    }

    private long ResolutionAt(long timeMs) => timeMs < _minutesFromMs ? Grid.QuarterMs : timeMs < _rawFromMs ? Grid.MinuteMs : 1;

    private long Kept(long timeMs) => Grid.Floor(timeMs, ResolutionAt(timeMs));

    private void CheckAggregate()
    {
        if (!Aggregates.ContainsKey(_agg))
        {
            throw new BadInputException($"agg {Spelling.Quote(_agg)} is unknown. {Spelling.Suggest(_agg, Aggregates.Keys)}");
        }

        if (_agg == "energy" && _stepping is null)
        {
            throw new BadInputException("agg=energy needs a step, such as 1h, or step=all for the whole period.");
        }

        if (_agg == "energy" && _series.Find(series => Catalogue.UnitOf(series.Name) != "W") is { } other)
        {
            throw new BadInputException($"{other.Name} is not a power, so it has no energy. Leave it out.");
        }
    }

    private void CheckResolution()
    {
        var resolutionMs = ResolutionAt(_period.FromMs);
        if ((_stepping?.StepMs ?? 1) < resolutionMs)
        {
            var minutes = resolutionMs / Grid.MinuteMs;
            throw new BadInputException(
                $"Before {Period.Utc(minutes == 1 ? _rawFromMs : _minutesFromMs)}, history is kept only in steps of {minutes} min. " +
                $"Start there, or use step={minutes}m or longer.");
        }
    }

    private void CheckSize()
    {
        if (_stepping?.MostBuckets * _series.Count is { } points and > QueryLimits.Points)
        {
            throw new BadInputException(
                $"That is {points:N0} points, and the limit is {QueryLimits.Points:N0}. Use a longer step or a shorter period.");
        }

        if (_stepping is not { StepMs: >= Grid.MinuteMs }
            && QueryLimits.RecordedSeconds(_session, _period) * _series.Count is > QueryLimits.SampleSeconds and var samples)
        {
            throw new BadInputException(
                $"That reads about {samples:N0} samples, and the limit is {QueryLimits.SampleSeconds:N0}. " +
                "Use step=1m or longer, a shorter period or fewer series.");
        }
    }
}
