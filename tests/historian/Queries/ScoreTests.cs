using System.Text.Json;

namespace Apportion.Historian.Tests.Queries;

public sealed class ScoreTests(Postgres postgres) : OnEachEngine(postgres)
{
    private const string FirstHour = "from=2026-03-01&to=2026-03-01T01:00Z";

    [Theory]
    [InlineData(0)]
    [InlineData(3240)]
    public async Task Six_perfect_minutes_do_not_speak_for_an_hour(int firstS)
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Follow(history, Enumerable.Range(firstS, 360));
        history.Time.Advance(TimeSpan.FromHours(1));

        var score = await FleetAsync(history, FirstHour);

        Assert.Equal((null, 0.1, 3240), (Number(score, "composite"), Number(score, "coverage"), Number(score, "unrecorded_s")));
        Assert.Contains("Nothing is recorded for 3240 s", Note(score));
    }

    [Fact]
    public async Task A_frequency_response_counts_as_asked()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var fleet = new SenderBoot("fleet", TestHistory.Start);
        history.Store(Enumerable.Range(0, 60).Select(second => fleet.Values(
            second, ("demand_w", 1000), ("response_asked_w", second < 30 ? null : 800), ("measured_w", second < 30 ? 1000 : 1800))));
        history.Time.Advance(TimeSpan.FromHours(1));

        var score = await FleetAsync(history, "from=2026-03-01&to=2026-03-01T00:01Z");

        Assert.Equal(0, Number(score.GetProperty("error_w"), "mean"));
    }

    [Fact]
    public async Task A_short_outage_shows_and_keeps_the_composite()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Follow(history, Enumerable.Range(0, 3600).Where(second => second is < 1000 or >= 1036));

        var score = await FleetAsync(history, FirstHour);

        Assert.Equal((0.99, 36), (Number(score, "coverage"), Number(score, "unrecorded_s")));
        Assert.Equal(1, Number(score, "composite")!.Value, 9);
        Assert.Contains("Nothing is recorded for 36 s", Note(score));
    }

    [Fact]
    public async Task The_null_of_an_aggregator_that_stops_holds_no_longer_than_any_sample()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var fleet = new SenderBoot("fleet", TestHistory.Start);
        history.Store(Enumerable.Range(0, 21).Select(
            second => fleet.Values(second, ("demand_w", second < 20 ? 1200 : null), ("measured_w", second < 20 ? 1200 : null))));
        history.Time.Advance(TimeSpan.FromSeconds(14));

        var score = await FleetAsync(history, "");

        Assert.Equal((20 / 34.0, 14), (Number(score, "coverage"), Number(score, "unrecorded_s")));
        Assert.Contains("Nothing is recorded for 14 s", Note(await FleetAsync(history, "from=-14s")));
    }

    [Fact]
    public async Task The_last_hour_of_a_young_history_is_scored_from_its_first_sample_to_its_newest()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Follow(history, Enumerable.Range(0, 200));
        history.Time.Advance(TimeSpan.FromSeconds(1.5));

        var score = await FleetAsync(history, "");

        Assert.Equal((1, 0), (Number(score, "coverage"), Number(score, "unrecorded_s")));
        Assert.Equal(1, Number(score, "composite")!.Value, 9);
        Assert.Equal("Scored from the first sample ever stored, at 2026-03-01T00:00:00.000Z.", Note(score));
        Assert.Equal("Scored up to the present.", Note(await FleetAsync(history, FirstHour)));
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public async Task The_note_says_when_the_delivered_power_left_a_silent_converter_out(Engine engine)
    {
        await using var history = await StartHistoryAsync(engine);
        var fleet = new SenderBoot("fleet", TestHistory.Start);
        history.Store(Enumerable.Range(0, 60).Select(
            second => fleet.Values(second, ("demand_w", 1200), ("measured_w", 1200), ("resources_unmeasured", second == 40 ? 2 : 0))));

        Assert.Contains("leaves out up to 2 ", Note(await FleetAsync(history, "")));
        Assert.DoesNotContain("leaves out", Note(await FleetAsync(history, "from=2026-03-01&to=2026-03-01T00:00:40Z")));
    }

    private static void Follow(TestHistory history, IEnumerable<int> seconds)
    {
        var fleet = new SenderBoot("fleet", TestHistory.Start);
        history.Store(
            from second in seconds
            let watts = 1000 + (500 * Math.Sin(second / 50.0))
            select fleet.Values(second, ("demand_w", watts), ("measured_w", watts)));
    }

    private static async Task<JsonElement> FleetAsync(TestHistory history, string query) =>
        (await history.Api.JsonAsync($"/api/score?{query}")).GetProperty("fleet");

    private static double? Number(JsonElement score, string name) => score.GetProperty(name).Deserialize<double?>();

    private static string? Note(JsonElement score) => score.GetProperty("note").GetString();
}
