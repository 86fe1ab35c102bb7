using Apportion.Contracts.Scoring;

namespace Apportion.Historian.Queries;

// The bodies of the answers, and so also their schemas in the OpenAPI document. Sequences are read as they are written out.

internal sealed record SeriesList(IEnumerable<string> Series);

/// <summary>Written as <c>["time", value]</c>. A bucket has the time of its start.</summary>
internal readonly record struct Point(DateTimeOffset Time, double? Value);

internal sealed record SeriesHistory(string Name, string? Unit, IEnumerable<Point> Points);

internal sealed record History(DateTimeOffset From, DateTimeOffset To, double? StepS, string? Agg, IEnumerable<SeriesHistory> Series);

internal sealed record CycleRecord(
    string Cycle, DateTimeOffset Time, string Solver, double DurationS, int Iterations, int Members, double Spread, double Level);

/// <param name="More">The period has older ones than the limit let through.</param>
internal sealed record CycleList(IEnumerable<CycleRecord> Cycles, bool More);

/// <param name="Points">Pairs of iteration and ratio.</param>
internal sealed record NodeTrace(string Node, double[][] Points);

internal sealed record CycleTraces(CycleRecord? Cycle, IReadOnlyList<NodeTrace> Traces);

internal sealed record EventRecord(DateTimeOffset Time, string Node, string Kind, string Text);

internal sealed record EventList(IEnumerable<EventRecord> Events, bool More);

internal sealed record Scores(
    DateTimeOffset From, DateTimeOffset To, RegulationScore? Fleet, IReadOnlyDictionary<string, RegulationScore> Nodes);
