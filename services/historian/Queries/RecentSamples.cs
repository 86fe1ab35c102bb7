using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>
/// The samples that are not in the table <c>samples</c> yet: those that wait in memory for their commit, and the staged ones. A sample
/// passes from memory to staging to that table, and a query reads them in the same order. So it may meet one twice, and never misses one.
/// </summary>
internal sealed record RecentSamples(ILookup<string, Sample> Uncommitted, ILookup<int, Sample> Staged)
{
    private static readonly ILookup<int, Sample> NoneStaged = Array.Empty<Sample>().ToLookup(_ => 0);

    /// <param name="period">Null for a query that reads no samples.</param>
    public static RecentSamples Load(Database database, DatabaseSession session, ILookup<string, Sample> uncommitted, Period? period) =>
        new(
            uncommitted,
            period is null || database.Version < Schema.StagingVersion || !session.Dialect.WritesWholePages
                ? NoneStaged
                : StagedSamples.Load(session, new(period.FromMs - SampleHold.LongestMs, period.ToMs + SampleHold.LongestMs)));

    /// <summary>In time order.</summary>
    public Sample[] Of(Series series) =>
        [.. Staged[series.Id].Concat(Uncommitted[series.Name]).DistinctBy(sample => sample.TimeMs).OrderBy(sample => sample.TimeMs)];
}
