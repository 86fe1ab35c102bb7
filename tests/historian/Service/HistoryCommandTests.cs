using System.Text.Json;

namespace Apportion.Historian.Tests.Service;

public sealed class HistoryCommandTests(Postgres postgres) : OnEachEngine(postgres)
{
    private static readonly string[] Period = ["--from", "2026-03-01", "--to", "2026-03-01T00:03Z"];

    [Fact]
    public async Task It_gives_tables_JSON_CSV_and_a_picture_from_a_historian_or_its_file()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        var node = new SenderBoot("a", TestHistory.Start);
        history.Store(
        [
            .. Enumerable.Range(0, 120).Select(second => node.Values(second, ("reference_w", 2500 / 3.0), ("measured_w", 600))),
            node.Event(120, "link_down", "red \u001b[31m text"),
        ]);
        string[] url = ["--url", $"{history.Api.Client.BaseAddress}"];

        Assert.Equal("a/measured_w\na/reference_w", await OutputAsync(url));
        Assert.Equal(
            """
            time                      a/reference_w
            2026-03-01T00:00:00.000Z        833.333
            2026-03-01T00:02:00.000Z              -
            """,
            await OutputAsync(["a/reference_w", "--step", "2m", .. Period, .. url]));
        Assert.Equal(
            "time,a/measured_wh\n2026-03-01T00:00:00.000Z,20",
            await OutputAsync(
                ["a/measured_w", "--step", "all", "--agg", "energy", "--format", "csv", "--database", history.Location, .. Period]));
        var json = JsonElement.Parse(await OutputAsync(["--series", "a/*", "--from", "-1h", "--json", .. url]));
        Assert.Equal(120, json.GetProperty("series")[1].GetProperty("points").GetArrayLength());
        Assert.EndsWith("link_down  red  [31m text", await OutputAsync(["events", .. url]));
        Assert.Matches(@"\na +- +- +- +0\.72 +233\.333 ", await OutputAsync(["score", .. url]));

        await OutputAsync(["a/*", "--plot", Folder["a.png"], .. url]);
        Assert.Equal("PNG"u8, File.ReadAllBytes(Folder["a.png"]).AsSpan(1, 3));

        var misspelt = await RunAsync(["a/referenc_w", .. url]);
        Assert.Equal(new(2, "", "There is no series 'a/referenc_w'. Did you mean a/reference_w?"), misspelt);
    }

    [Fact]
    public async Task Without_a_historian_it_fails_in_one_line()
    {
        var outcome = await RunAsync(["--http-port", $"{Ports.Free()}"]);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Matches("^No historian answers at [^\n]*$", outcome.Error);
    }

    [Fact]
    public async Task A_place_that_is_typed_wins_over_every_variable()
    {
        await using var typed = await TestHistory.StartAsync(Folder["d/test.history.db"], new());
        await using var other = await TestHistory.StartAsync(Folder["other.db"], new());
        typed.Store(new SenderBoot("typed", TestHistory.Start).Reference(0, 1));
        other.Store(new SenderBoot("other", TestHistory.Start).Reference(0, 1));
        var variables = new Dictionary<string, string>
        {
            ["APPORTION_URL"] = $"{other.Api.Client.BaseAddress}",
            ["APPORTION_HTTP_PORT"] = $"{other.Api.Client.BaseAddress!.Port}",
            ["APPORTION_DATABASE"] = other.Location,
            ["APPORTION_DATA"] = Folder["d"],
            ["APPORTION_FLEET"] = FleetFile("lab"),
        };

        Assert.Equal(new(0, "typed/reference_w", ""), await RunAsync(["--data", Folder["d"]], variables));
        Assert.Equal(new(0, "other/reference_w", ""), await RunAsync(["--fleet", FleetFile("test")], variables));
    }

    [Fact]
    public async Task The_history_of_another_fleet_never_passes_for_that_of_the_one_named()
    {
        await using var history = await StartHistoryAsync(Engine.Sqlite);
        string[] url = ["--url", $"{history.Api.Client.BaseAddress}"];
        string[][] calls = [url, ["no/such_w", .. url], ["--database", history.Location]];

        foreach (var args in calls)
        {
            var outcome = await RunAsync([.. args, "--fleet", FleetFile("lab")]);
            Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
            Assert.Contains("fleet 'test', not 'lab'", outcome.Error);
        }
    }

    private string FleetFile(string name) =>
        Folder.Write($"{name}.yaml", $"fleet: {name}\nnodes:\n  a:\n    resources:\n      gen: {{ kind: generator, max_w: 1 }}");

    private static Task<Outcome> RunAsync(string[] args, Dictionary<string, string>? variables = null) =>
        ChildProcess.RunAsync(Repository.Tool, ["history", .. args], variables);

    private static async Task<string> OutputAsync(string[] args)
    {
        var outcome = await RunAsync(args);
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome.Output;
    }
}
