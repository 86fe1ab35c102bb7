using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Contracts.Text;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>The series that a query can name: those stored, and those that the fleet file declares.</summary>
internal sealed class SeriesCatalog(DatabaseSession session, IReadOnlyList<NodeSpec> nodes, RecentSamples recent)
{
    private const int NoId = 0;

    private static readonly string[] FleetQuantities =
        [.. SeriesNames.OfFleet, .. SeriesNames.OfSite, .. SeriesNames.OfMeter, .. SeriesNames.OfStorage, .. SeriesNames.OfFleetResponse];

    private readonly SortedDictionary<string, Series> stored = new(
        Series.LoadAll(session)
            .UnionBy(recent.Uncommitted.Select(samples => new Series(NoId, samples.Key)), series => series.Name)
            .ToDictionary(series => series.Name),
        StringComparer.Ordinal);

    public IReadOnlyCollection<string> Stored => stored.Keys;

    /// <summary>The fleet's nodes, and any other that has sent samples.</summary>
    public IEnumerable<string> Nodes => nodes.Select(node => node.Id)
        .Union(Stored.Select(name => name[..name.IndexOf('/')]))
        .Where(node => node != Names.Fleet);

    /// <summary>A series that is not stored reads as a gap throughout.</summary>
    public Series this[string name] =>
        stored.TryGetValue(name, out var series) ? series with { Recent = recent.Of(series) } : new(NoId, name);

    public static string? UnitOf(string name) => name[(name.LastIndexOf('_') + 1)..] switch
    {
        "w" => "W",
        "wh" => "Wh",
        "s" => "s",
        "v" => "V",
        "hz" => "Hz",
        "percent" => "%",
        _ => null,
    };

    /// <param name="patterns">Names with commas between them. A <c>*</c> stands for one part of a name.</param>
    public List<Series> Select(string? patterns)
    {
        var wanted = (patterns ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (wanted.Length == 0)
        {
            throw new BadInputException("Name the series, as in series=fleet/demand_w,fleet/measured_w. /api/series lists them.");
        }

        List<Series> found = [.. wanted.Distinct().SelectMany(Matches).Distinct().Take(QueryLimits.Series + 1).Select(name => this[name])];
        return found.Count <= QueryLimits.Series
            ? found
            : throw new BadInputException($"A query takes at most {QueryLimits.Series} series. Ask for them in several.");
    }

    private IEnumerable<string> Matches(string pattern)
    {
        var parts = pattern.Split('/');
        if (parts.Contains("*"))
        {
            return Stored.Where(name => name.Split('/') is var own
                && own.Length == parts.Length
                && own.Zip(parts).All(pair => pair.Second == "*" || pair.First == pair.Second));
        }

        if (stored.ContainsKey(pattern) || Declared().Contains(pattern))
        {
            return [pattern];
        }

        var hint = Spelling.Nearest(pattern, Stored.Concat(Declared())) is { } meant ? $"Did you mean {meant}?" : "/api/series lists them.";
        throw new BadInputException($"There is no series {Spelling.Quote(pattern)}. {hint}");
    }

    private IEnumerable<string> Declared() => FleetQuantities.Select(name => $"{Names.Fleet}/{name}").Concat(
        from node in nodes
        let ofResources = node.Resources.SelectMany(resource => SeriesNames.OfResource.Select(quantity => $"{resource.Name}/{quantity}"))
        from name in SeriesNames.OfNode.Concat(SeriesNames.OfNodeResponse).Concat(ofResources)
        select $"{node.Id}/{name}");
}
