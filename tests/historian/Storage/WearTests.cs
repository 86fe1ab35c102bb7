using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Storage;

public sealed class WearTests(Postgres postgres) : OnEachEngine(postgres)
{
    /// <summary>Commits may take a third of 1 GB a day. The rest is for merging, rolling up and deleting.</summary>
    [Fact]
    public async Task A_commit_of_the_papers_fleet_does_not_write_a_page_for_each_series()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var senders = Enumerable.Range(0, 7).Select(n => new SenderBoot($"n{n}", TestHistory.Start)).ToList();
        var (commitS, random) = ((int)PendingCommit.MaxDelay.TotalSeconds, new Random(1));
        long LogBytes() => new FileInfo(history.Location + "-wal").Length;
        void Commit(int fromS, int seconds) => history.Store(
            from second in Enumerable.Range(fromS, seconds)
            from sender in senders
            select sender.Values(second, [.. Enumerable.Range(0, 6).Select(n => ($"s{n}_w", (double?)random.NextDouble()))]));

        // Ten minutes give each series pages of its own.
        Commit(0, 600);
        var before = LogBytes();
        for (var second = 600; second < 900; second += commitS)
        {
            Commit(second, commitS);
        }

        Assert.InRange((LogBytes() - before) * (86_400 / 300) / 1e6, 1, 333);
        Assert.Equal(900 * 42, history.Scalar("SELECT COUNT(*) FROM history"));
        Assert.Equal(900, (await history.Api.PointsAsync("series=n0/s0_w")).Count);
    }
}
