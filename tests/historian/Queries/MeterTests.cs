using System.Text.Json;

namespace Apportion.Historian.Tests.Queries;

public sealed class MeterTests(Postgres postgres) : OnEachEngine(postgres)
{
    private const string FirstHour = "from=2026-03-01&to=2026-03-01T01:00Z";

    [Fact]
    public async Task Import_and_export_keep_their_energies_where_the_net_power_cancels()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Record(history, second => second < 1800 ? (second % 2 == 0 ? 4000 : -4000) : null);
        history.Maintain();

        async Task<double> EnergyAsync(string series) =>
            Assert.Single(await history.Api.ValuesAsync($"series=fleet/{series}&{FirstHour}&step=all&agg=energy"))!.Value;

        Assert.Equal(0, await EnergyAsync("grid_w"), 6);
        Assert.Equal(1000, await EnergyAsync("export_w"), 6);
        Assert.Equal(1000, await EnergyAsync("import_w"), 6);
        Assert.Equal([2000, null], await history.Api.ValuesAsync($"series=fleet/import_w&{FirstHour}&step=30m"), Near);
    }

    [Fact]
    public async Task The_score_is_the_meters_and_does_not_fall_back_on_the_fleet_while_the_meter_has_failed()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Record(history, second => second < 1800 ? 900 : null);

        var whole = await ScoreAsync(history, FirstHour);
        var failed = await ScoreAsync(history, "from=2026-03-01T00:40Z&to=2026-03-01T01:00Z");

        Assert.Equal(100, whole.GetProperty("error_w").GetProperty("mean").GetDouble(), 6);
        Assert.Equal(0.5, whole.GetProperty("coverage").GetDouble(), 6);
        Assert.Contains("grid meter", whole.GetProperty("note").GetString());
        Assert.Equal(0, failed.GetProperty("coverage").GetDouble());
    }

    [Fact]
    public async Task A_site_with_limits_and_no_meter_is_scored_by_its_own_total()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        Record(history, _ => null);

        Assert.Equal(500, (await ScoreAsync(history, FirstHour)).GetProperty("error_w").GetProperty("mean").GetDouble(), 6);
    }

    private static bool Near(double? one, double? other) => one == other || Math.Abs(one - other ?? 1) < 1e-6;

    /// <summary>An hour in which 1000 W is asked and the fleet gives 1500 W.</summary>
    private static void Record(TestHistory history, Func<int, double?> gridWatts)
    {
        var fleet = new SenderBoot("fleet", TestHistory.Start);
        history.Store(Enumerable.Range(0, 3600).Select(
            second => fleet.Values(second, ("demand_w", 1000), ("measured_w", 1500), ("grid_w", gridWatts(second)))));
    }

    private static async Task<JsonElement> ScoreAsync(TestHistory history, string period) =>
        (await history.Api.JsonAsync($"/api/score?{period}")).GetProperty("fleet");
}
