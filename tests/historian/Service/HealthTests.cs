using Apportion.Historian.Recording;
using Apportion.Historian.Storage;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Historian.Tests.Service;

public sealed class HealthTests(Postgres postgres) : OnEachEngine(postgres)
{
    private readonly FakeTimeProvider time = new(TestHistory.Start);

    [Fact]
    public async Task A_database_that_is_gone_fails_health_and_nothing_is_lost_if_it_comes_back()
    {
        var (data, aside) = (Folder["data"], Folder["aside"]);
        await using var site = await LiveSite.StartAsync(Folder, ["--data", data]);
        var node = new SenderBoot("a", TimeProvider.System.GetUtcNow());

        Directory.Move(data, aside);
        await site.UntilAlarmAsync("deleted");
        await site.PublishAsync(node.Reference(0.001, 1), node.Reference(0.002, 2));
        await site.UntilAlarmAsync("Cannot write");
        Directory.Move(aside, data);

        await site.UntilCountedAsync(2);
    }

    [Theory]
    [InlineData("")]
    [InlineData("-wal")]
    public async Task A_commit_to_a_file_that_has_been_replaced_or_has_lost_its_log_fails(string suffix)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows does not let an open database be deleted.");
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(node.Reference(1, 1));

        File.Move(history.Location + suffix, Folder["aside"]);
        if (suffix == "")
        {
            File.Copy(Folder["aside"], history.Location);
        }

        Assert.Contains("deleted or replaced", Assert.Throws<IOException>(() => history.Store(node.Reference(2, 2))).Message);
    }

    [Fact]
    public void A_sender_is_named_while_its_statuses_come_without_its_samples()
    {
        var watch = new MissingSamplesWatch(time);
        void Run(int seconds, params string[] sendingSamples)
        {
            for (var second = 0; second < seconds; second++)
            {
                time.Advance(TimeSpan.FromSeconds(1));
                watch.StatusCame("a");
                watch.StatusCame("b");
                Array.ForEach(sendingSamples, watch.SamplesCame);
            }
        }

        Run(15, "a");
        Assert.Null(watch.Problem);
        Run(1, "a");
        Assert.StartsWith("Statuses come from b, but no samples", watch.Problem);
        Run(1, "a", "b");
        Assert.Null(watch.Problem);

        // Nodes that have stopped are no fault of the history, and they start afresh.
        Run(20);
        time.Advance(TimeSpan.FromSeconds(5));
        Assert.Null(watch.Problem);
        Run(1);
        Assert.Null(watch.Problem);
    }

    [Theory]
    [InlineData(1, 0, 15)]
    [InlineData(2, 0, 1.25)]
    [InlineData(1, 60, 0)]
    public void Live_messages_gather_for_a_commit_unless_they_stop_or_are_a_backlog(double apartS, double lateS, double dueAfterS)
    {
        var (pending, node) = (new PendingCommit(new(), time), new SenderBoot("a", TestHistory.Start));

        var elapsedS = 0.0;
        for (; elapsedS < 60; elapsedS += 0.25, time.Advance(TimeSpan.FromSeconds(0.25)))
        {
            if (elapsedS % apartS == 0)
            {
                pending.Add([default], [node.Reference(elapsedS, 7) with { ArrivalMs = node.TrueMs(elapsedS + lateS) }]);
            }

            if (pending.IsDue)
            {
                break;
            }
        }

        Assert.Equal(dueAfterS, elapsedS);
        Assert.Equal(lateS > 0 ? [] : [new Sample(node.TrueMs(0), 7)], pending.LiveSamples()["a/reference_w"].Take(1));
    }

    [Fact]
    public void Events_are_committed_at_once_but_a_stream_of_them_does_not_wear_the_disk()
    {
        var (pending, node) = (new PendingCommit(new(), time), new SenderBoot("a", TestHistory.Start));
        List<int> committedAtS = [];

        for (var second = 0; second < 3600; second++, time.Advance(TimeSpan.FromSeconds(1)))
        {
            pending.Add([default], [node.Event(second, "kind", "text")]);
            if (pending.IsDue)
            {
                committedAtS.Add(second);
                pending.Clear();
            }
        }

        Assert.Equal([1, 3, 5], committedAtS[..3]);
        Assert.InRange(committedAtS.Count, 3600 / 16, (3600 / 15) + 70);
    }
}
