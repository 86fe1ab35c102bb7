using Apportion.Contracts.Messages;
using Apportion.Historian.Recording;

namespace Apportion.Historian.Tests.Recording;

public sealed class StoringTests(Postgres postgres) : OnEachEngine(postgres)
{
    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Late_and_repeated_messages_are_stored_once_at_the_time_they_were_taken(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var random = new Random(1);
        var node = new SenderBoot("a", TestHistory.Start);
        List<ReceivedSamples> sent = [.. Enumerable.Range(1, 600).Select(second => node.Reference(second, second))];
        var delivered = sent.Concat(sent.Where(_ => random.Next(3) == 0))
            .Select(message => message with { ArrivalMs = message.ArrivalMs + random.Next(120_000) })
            .OrderBy(message => message.ArrivalMs)
            .ToList();

        var repeats = 0;
        foreach (var some in delivered.Chunk(50))
        {
            repeats += history.Store(some).Repeats;
            history.Maintain();
            history.Restart();
        }

        var expected = Enumerable.Range(1, 600).Select(second => (TestHistory.Start.AddSeconds(second), (double?)second));
        Assert.Equal(expected, await history.Api.PointsAsync("series=a/reference_w"));
        Assert.Equal(delivered.Count - 600, repeats);
        var energy = Assert.Single(await history.Api.ValuesAsync("series=a/reference_w&step=all&agg=energy"));
        Assert.Equal(600 * 601 / 2 / 3600.0, energy!.Value, 9);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task A_cycle_counts_each_member_once_and_takes_as_long_as_the_slowest(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var first = new SenderBoot("a", TestHistory.Start).Cycle(new("c1", "ratio", 10, 0.25, 20, 1e-5, 0.8, [new(0, 0), new(20, 0.8)]));
        var second = new SenderBoot("b", TestHistory.Start).Cycle(new("c1", "ratio", 10.1, 0.5, 21, 2e-5, 0.8, [new(0, 2), new(21, 0.8)]));
        var unfinished = new SenderBoot("c", TestHistory.Start).Cycle(new("c2", "sweep", 20, 0.1, 3, 0, 0.5, []));

        history.Store(first, second, first);
        history.Store(second, unfinished with { ArrivalMs = unfinished.ArrivalMs - 100 });

        const string Cycle = """
            {"cycle":"c1","time":"2026-03-01T00:00:10.100Z","solver":"ratio","duration_s":0.5,
            """ + """
            "iterations":21,"members":2,"spread":2E-05,"level":0.8}
            """;
        Assert.Equal($$"""{"cycles":[{{Cycle}}],"more":false}""", await history.Api.TextAsync("/api/cycles?to=2026-03-01T00:00:20Z"));
        Assert.Equal(
            $$"""{"cycle":{{Cycle}},"traces":[{"node":"a","points":[[0,0],[20,0.8]]},{"node":"b","points":[[0,2],[21,0.8]]}]}""",
            await history.Api.TextAsync("/api/cycles/trace"));
        Assert.Equal(0, (await history.Api.JsonAsync("/api/cycles/trace?cycle=c2")).GetProperty("traces").GetArrayLength());
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Text_from_the_fleet_and_from_a_query_stays_text(Engine engine)
    {
        const string Sql = "'); DELETE FROM events; --";
        await using var history = await StartHistoryAsync(engine);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(
            node.Event(1, Sql, "nul \0 and <b>"),
            node.Event(2, "@kind", "=1+1;-2, \"quoted\"\n +3"),
            node.Event(3, "long", new string('x', 1999) + "😀😀"));

        var ofKind = await history.Api.JsonAsync($"/api/events?kind={Uri.EscapeDataString(Sql)}");
        var found = Assert.Single(ofKind.GetProperty("events").EnumerateArray());
        Assert.Equal("nul \uFFFD and <b>", found.GetProperty("text").GetString());
        Assert.Equal(
            "time,node,kind,text\r\n2026-03-01T00:00:02.000Z,a,'@kind,\"'=1+1;'-2, \"\"quoted\"\"\n '+3\"\r\n",
            await history.Api.TextAsync("/api/events?kind=@kind&format=csv"));
        Assert.EndsWith("x😀\r\n", await history.Api.TextAsync("/api/events?kind=long&format=csv"));
        Assert.Contains("no series", await history.Api.RefusalAsync($"/api/history?series={Uri.EscapeDataString(Sql)}"));
        Assert.Equal(3, history.Scalar("SELECT COUNT(*) FROM events"));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task Events_come_newest_first_across_pages_even_when_they_share_a_time(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var message = new SenderBoot("a", TestHistory.Start).Event(1, "k", "");
        var events = Enumerable.Range(0, 2500).Select(n => new EventSample(1, "k", $"{n}"));
        history.Store(message with { Samples = message.Samples with { Events = [.. events] } });

        var some = await history.Api.JsonAsync("/api/events?limit=2499&node=a");

        Assert.Equal(
            Enumerable.Range(1, 2499).Reverse().Select(n => $"{n}"),
            some.GetProperty("events").EnumerateArray().Select(one => one.GetProperty("text").GetString()));
        Assert.True(some.GetProperty("more").GetBoolean());
        Assert.False((await history.Api.JsonAsync("/api/events?limit=2500")).GetProperty("more").GetBoolean());
        Assert.Equal("""{"events":[],"more":false}""", await history.Api.TextAsync("/api/events?node=b"));
    }

    [Fact]
    public async Task Messages_that_never_came_leave_an_event()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        List<ReceivedSamples> sent = [.. Enumerable.Range(1, 10).Select(second => node.Reference(second, 1))];

        history.Store(sent[0], sent[9]);

        Assert.Contains("Messages 2 to 9", await history.Api.TextAsync("/api/events?kind=samples_missing"));
    }

    [Fact]
    public void A_full_inbox_takes_nothing_more_and_asks_for_it_again_once_empty()
    {
        var inbox = new Inbox(maxBytes: 100_000);
        foreach (var size in new[] { 40_000, 40_000, 40_000, 1 })
        {
            inbox.Add(new(new("topic", new byte[size]), default, 0));
        }

        Assert.False(inbox.NeedsResending);
        Assert.Equal(2, inbox.Take(10, TimeSpan.Zero).Count);
        Assert.True(inbox.NeedsResending);
    }
}
