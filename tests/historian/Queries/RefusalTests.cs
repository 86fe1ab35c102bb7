using Apportion.Historian.Queries;

namespace Apportion.Historian.Tests.Queries;

public sealed class RefusalTests(Postgres postgres) : OnEachEngine(postgres)
{
    [Theory]
    [InlineData("now", "2026-07-01T12:00:00.000Z")]
    [InlineData("-90s", "2026-07-01T11:58:30.000Z")]
    [InlineData("now-1.5h", "2026-07-01T10:30:00.000Z")]
    [InlineData("today", "2026-06-30T22:00:00.000Z")]
    [InlineData("2026-01-02", "2026-01-01T23:00:00.000Z")]
    [InlineData("2026-01-02 03:04", "2026-01-02T02:04:00.000Z")]
    [InlineData("2026-01-02T03:04:05.678901Z", "2026-01-02T03:04:05.678Z")]
    [InlineData("2026-01-02T03:04:05Z", "2026-01-02T03:04:05.000Z")]
    [InlineData("2026-01-02T03:04:05-05:00", "2026-01-02T08:04:05.000Z")]
    [InlineData("2026-01-02T03:04:05 02:00", "2026-01-02T01:04:05.000Z")]
    [InlineData("2026-01-02T03:04:05+0200", "2026-01-02T01:04:05.000Z")]
    [InlineData("1767323045000", "2026-01-02T03:04:05.000Z")]
    [InlineData("0001-01-01", "1970-01-01T00:00:00.000Z")]
    [InlineData("9999-12-31", "3000-01-01T00:00:00.000Z")]
    public void Times_are_read_as_a_user_in_Berlin_means_them(string text, string utc)
    {
        var nowMs = new DateTimeOffset(2026, 7, 1, 12, 0, 0, TimeSpan.Zero).ToUnixTimeMilliseconds();

        Assert.Equal(utc, Period.Utc(TimeText.InstantMs("from", text, nowMs, TimeText.Zone("Europe/Berlin"))));
    }

    [Theory]
    [InlineData("Europe/Dublin", "2026-03-29T00:59", "2026-03-29T00:59:00.000Z")]
    [InlineData("Europe/Dublin", "2026-03-29T02:00", "2026-03-29T01:00:00.000Z")]
    [InlineData("Europe/Dublin", "2026-10-25T00:59", "2026-10-24T23:59:00.000Z")]
    [InlineData("Europe/Dublin", "2026-10-25T02:00", "2026-10-25T02:00:00.000Z")]
    [InlineData("America/Havana", "2026-03-08", "2026-03-08T05:00:00.000Z")]
    [InlineData("America/Havana", "2026-11-01", "2026-11-01T04:00:00.000Z")]
    public void Times_beside_a_change_of_the_clocks_are_read_and_a_day_starts_at_its_first_instant(string zone, string text, string utc) =>
        Assert.Equal(utc, Period.Utc(TimeText.InstantMs("from", text, 0, TimeText.Zone(zone))));

    [Fact]
    public async Task A_query_that_is_wrong_or_too_large_is_refused_with_its_remedy()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(node.Values(1, ("reference_w", 1), ("dc_link_v", 300)), node.Reference(700 * 86_400, 1));
        history.Store(Enumerable.Range(0, 2001).Select(n => new SenderBoot($"n{n}", TestHistory.Start).Values(1, ("measured_w", 1))));
        var forty = string.Join(',', Enumerable.Range(0, 40).Select(n => $"n{n}/measured_w"));

        const string Some = "history?series=a/reference_w";
        (string Query, string Remedy)[] cases =
        [
            ("history", "Name the series"),
            ("history?series=a/referense_w", "Did you mean a/reference_w?"),
            ("history?series=*/measured_w", "at most 2000 series"),
            ("history?series=a/dc_link_v&agg=energy&step=1h", "not a power"),
            ($"history?series={forty}&from=-10d&format=csv", "cells"),
            ($"{Some}&setp=10s", "step"),
            ($"{Some}&step=0", "not a length of time"),
            ($"{Some}&step=1,5s", "not a length of time"),
            ($"{Some}&step=1s&points=5", "not both"),
            ($"{Some}&points=-1", "whole number"),
            ($"{Some}&step=1s&agg=mean", "avg"),
            ($"{Some}&agg=energy", "step=all"),
            ($"{Some}&format=xml", "json or csv"),
            ($"{Some}&from=01/02/2026", "not a time"),
            ($"{Some}&from=1767323045", "Unix milliseconds"),
            ($"{Some}&from=now&to=-1h", "earlier"),
            ($"{Some}&tz=Mars/Olympus", "IANA"),
            ($"{Some}&tz=Europe", "IANA"),
            ($"{Some}&tz=Europe/Berlin&from=2026-03-29T02:30", "offset"),
            ($"{Some}&tz=Europe/Berlin&from=2026-10-25T02:30", "offset"),
            ($"{Some}&tz=Europe/Dublin&from=2026-03-29T01:30", "offset"),
            ($"{Some}&tz=Europe/Dublin&from=2026-10-25T01:30", "offset"),
            ($"{Some}&from=0&step=1ms", "longer step"),
            ($"{Some}&from=0", "step=1m"),
            ("events?limit=1000001", "1 to 1000000"),
            ("events?kind=%00", "control character"),
            ("cycles/trace?cycle=none", "/api/cycles"),
            ("score?node=nobody", "no node"),
            ("score?from=-2d", "node=fleet"),
        ];

        foreach (var (query, remedy) in cases)
        {
            Assert.Contains(remedy, await history.Api.RefusalAsync($"/api/{query}"));
        }

        Assert.Single(await history.Api.ValuesAsync("series=a/reference_w&from=0&to=9999-01-01&step=99999999w"));
    }
}
