using Apportion.Contracts;
using Apportion.Contracts.Scoring;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>Scores the fleet's measured power against the demand, and each node's against its reference.</summary>
internal sealed class ScoreQuery(Session session, Catalogue catalogue, Period period)
{
    /// <param name="nodes">Ids with commas between them, <c>fleet</c> among them. Null for the fleet and every node.</param>
    public Scores Read(string? nodes, CancellationToken cancel)
    {
        List<string> known = [Names.Fleet, .. catalogue.Nodes];
        var wanted = nodes?.Split(',', StringSplitOptions.TrimEntries).Distinct().ToList() ?? known;
        if (wanted.Except(known).FirstOrDefault() is { } unknown)
        {
            var hint = Spelling.Nearest(unknown, known) is { } meant ? $"Did you mean {meant}?" : "Name nodes by their ids, or fleet.";
            throw new BadInputException($"There is no node {Spelling.Quote(unknown)}. {hint}");
        }

        var pairs = wanted.ConvertAll(node => (
            Node: node,
            Asked: catalogue[node == Names.Fleet ? $"{node}/demand_w" : $"{node}/reference_w"],
            Delivered: catalogue[$"{node}/measured_w"]));
        Check([.. pairs.SelectMany(pair => new[] { pair.Asked, pair.Delivered })]);

        var scores = new OrderedDictionary<string, RegulationScore>();
        foreach (var (node, asked, delivered) in pairs)
        {
            cancel.ThrowIfCancellationRequested();
            scores[node] = RegulationScore.Of(Spans(Held(asked), Held(delivered)));
        }

        scores.Remove(Names.Fleet, out var fleet);
        return new(period.At(period.FromMs), period.At(period.ToMs), fleet, scores);
    }

    /// <summary>Cuts the time in which something was asked wherever either power changes.</summary>
    private static IEnumerable<PowerSpan> Spans(IEnumerable<Stretch> asked, IEnumerable<Stretch> delivered)
    {
        using var responses = delivered.Append(new(long.MaxValue, long.MaxValue, 0)).GetEnumerator();
        responses.MoveNext();
        foreach (var ask in asked)
        {
            for (long fromMs = ask.FromMs, toMs; fromMs < ask.ToMs; fromMs = toMs)
            {
                while (responses.Current.ToMs <= fromMs)
                {
                    responses.MoveNext();
                }

                var response = responses.Current;
                var known = response.FromMs <= fromMs;
                toMs = Math.Min(ask.ToMs, known ? response.ToMs : response.FromMs);
                yield return new(fromMs / 1000.0, toMs / 1000.0, ask.Watts, known ? response.Watts : null);
            }
        }
    }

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

    /// <summary>The stretches of the period in which the series has a value.</summary>
    private IEnumerable<Stretch> Held(Series series)
    {
        var around = new Interval(period.FromMs - Hold.LongestMs, period.ToMs + Hold.LongestMs);
        var held = default(Sample);
        foreach (var next in new SeriesReader(session, series).Samples(around).Append(new(long.MaxValue, null)))
        {
            var (fromMs, toMs) = (Math.Max(held.TimeMs, period.FromMs), Math.Min(Hold.EndMs(held.TimeMs, next.TimeMs), period.ToMs));
            if (held.Value is { } watts && fromMs < toMs)
            {
                yield return new(fromMs - period.FromMs, toMs - period.FromMs, watts);
            }

            held = next;
        }
    }

    /// <summary>Times count from the start of the period, which keeps their digits as seconds.</summary>
    private readonly record struct Stretch(long FromMs, long ToMs, double Watts);
}
