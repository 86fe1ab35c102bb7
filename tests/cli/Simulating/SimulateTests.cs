using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

public sealed class SimulateTests : IDisposable
{
    private static readonly string[] Paper = ["simulate", "--fleet", Tool.PaperFleet];
    private static readonly string[] Lossy = ["--delay-ms", "10", "--jitter-ms", "20", "--loss", "0.05"];

    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("ratio")]
    [InlineData("sweep")]
    public async Task The_papers_fleet_meets_its_demand_over_lossy_links(string solver)
    {
        var json = await Tool.JsonAsync([.. Paper, .. Lossy, "--demand-w", "7kW", "--duration", "0.5min", "--solver", solver]);

        Assert.InRange(json.Number("settled_s"), 0.06, 10);
        Assert.InRange(json.Number("error_w.max"), json.Number("error_w.p99"), 2);
        Assert.InRange(json.Number("messages"), 12 * json.Number("cycles"), 1e5);
        Assert.Equal((30, solver), (json.Number("duration_s"), (string?)json["solver"]));
    }

    [Fact]
    public async Task A_seed_gives_one_run_and_another_seed_another()
    {
        async Task<string> Run(string seed) =>
            (await Tool.JsonAsync([.. Paper, .. Lossy, "--duration", "5", "--seed", seed]))["settled_s"]!.ToJsonString();

        Assert.Equal(await Run("7"), await Run("7"));
        Assert.NotEqual(await Run("7"), await Run("8"));
    }

    [Fact]
    public async Task A_demand_out_of_reach_shows_as_error_and_as_shortfall()
    {
        var json = await Tool.JsonAsync("simulate", "--topology", "ring:6", "--demand-w", "9000", "--duration", "10");

        Assert.Equal(800, json.Number("error_w.mean"), tolerance: 0.01);
        Assert.Equal(800, json.Number("shortfall_w"), tolerance: 0.01);
    }

    [Theory]
    [InlineData("0,9000\n0.5,9000", 800)]
    [InlineData("0,1000\n0.2,-300\n0.4,1000\n3,1000", -300)]
    public async Task A_shortfall_counts_however_early_or_brief_it_is(string rows, double watts)
    {
        var signal = folder.Write("schedule.csv", $"time_s,demand_w\n{rows}");

        var json = await Tool.JsonAsync("simulate", "--topology", "ring:6", "--signal", signal);

        Assert.Equal(watts, json.Number("shortfall_w"));
    }

    [Fact]
    public async Task A_plant_that_is_dispatched_once_a_minute_still_loses_the_sun_at_once()
    {
        folder.Write("sun.csv", "time_s,power_w\n0,1000\n10,0\n20,0\n30,0");
        folder.Write("demand.csv", "time_s,demand_w\n0,720\n20,720");
        var fleet = folder.Write(
            "f.yaml", "{ fleet: f, demand: demand.csv, nodes: { a: { resources: { r: { kind: pv, max_w: 1000, profile: sun.csv } } } } }");

        var json = await Tool.JsonAsync("simulate", "--fleet", fleet);

        Assert.Equal(2, json.Number("score.energy_delivered_wh"), tolerance: 0.05);
        Assert.Equal(2, json.Number("score_once_a_minute.energy_delivered_wh"), tolerance: 0.05);
    }

    [Fact]
    public async Task A_hastened_run_says_that_its_batteries_are_not()
    {
        var fleet = Path.Combine(Repository.Root, "examples", "regulation", "fleet.yaml");

        var outcome = await Tool.RunAsync("simulate", "--fleet", fleet, "--speed", "60", "--duration", "0.1");

        Assert.Contains("as if 60 times as large", outcome.Error);
    }

    [Theory]
    [InlineData("--fleet f.yaml --trace f.yaml")]
    [InlineData("--fleet f.yaml --trace sun.csv")]
    [InlineData("--fleet f.yaml --trace link.csv")]
    [InlineData("--fleet f.yaml --demand-w 5 --trace demand.csv")]
    [InlineData("--topology edges.csv --trace edges.csv")]
    [InlineData("--topology edges.csv --ratios here/here/edges.csv")]
    [InlineData("--fleet here/f.yaml --trace link.csv")]
    [InlineData("--topology edges.csv --signal demand.csv --trace ./demand.csv")]
    [InlineData("--topology edges.csv --trace run.png --plot run.png")]
    public async Task No_output_overwrites_an_input_or_the_other_output(string flags)
    {
        File.CreateSymbolicLink(folder["link.csv"], folder.Write("sun.csv", "time_s,power_w\n0,1000\n10,0"));
        folder.Write("demand.csv", "time_s,demand_w\n0,720\n1,720");
        folder.Write("edges.csv", "a,b");
        Directory.CreateSymbolicLink(folder["here"], ".");
        folder.Write(
            "f.yaml", "{ fleet: f, demand: demand.csv, nodes: { a: { resources: { r: { kind: pv, max_w: 1000, profile: sun.csv } } } } }");
        string[] Contents() => [.. Directory.GetFiles(folder.Path).Order().Select(File.ReadAllText)];
        var before = Contents();

        var outcome = await Tool.RunAsync(["simulate", .. flags.Split(' ').Select(word => word.Contains('.') ? folder[word] : word)]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("would overwrite", outcome.Error);
        Assert.Equal(before, Contents());
    }

    [Theory]
    [InlineData("--topology ring:2 --demand-w 100 --duration 1", "FLEET SIGNAL SEEDS", "\"nodes\":2")]
    [InlineData("--seeds 1 --solver sweep", "FLEET DURATION", "\"seeds\":1")]
    public async Task A_flag_overrides_the_variable_of_another_that_it_rules_out(string flags, string names, string expected)
    {
        var variables = names.Split(' ').ToDictionary(name => $"APPORTION_{name}", _ => "3");

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["simulate", "--json", .. flags.Split(' ')], variables);

        Assert.True(outcome.ExitCode == 0, outcome.Error);
        Assert.Contains(expected, outcome.Output);
    }

    [Theory]
    [InlineData("--topology ring:2 --duration 1", "DEMAND_W", "123", "\"demand_w\":123")]
    [InlineData("--printed", "TOPOLOGY", "ring:3", "\"nodes\":3")]
    public async Task Many_seeds_of_a_scenario_heed_the_variables_that_one_does(string flags, string name, string value, string expected)
    {
        var variables = new Dictionary<string, string> { [$"APPORTION_{name}"] = value };

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["simulate", "--json", "--seeds", "2", .. flags.Split(' ')], variables);

        Assert.Contains(expected, outcome.Output);
    }

    [Fact]
    public async Task The_trace_shows_the_shares_of_the_paper_while_its_profile_plays_noon()
    {
        await Tool.JsonAsync(
            [.. Paper, "--demand-w", "7000", "--speed", "1440", "--duration", "10", "--trace", folder["t.csv"], "--plot", folder["t.png"]]);

        var lines = File.ReadAllLines(folder["t.csv"]);
        var last = lines[0].Split(',').Zip(lines[^1].Split(',').Select(double.Parse)).ToDictionary();
        double[] shares = [1250, 1000, 833.3, 1000, 1250, 1666.7];
        Assert.Equal((102, 10), (lines.Length, last["time_s"]));
        Assert.All(shares, (watts, node) => Assert.Equal(watts, last[$"lis{node + 1}/measured_w"], tolerance: 0.1));
        Assert.Equal("PNG"u8, File.ReadAllBytes(folder["t.png"]).AsSpan(1, 3));
    }

    [Fact]
    public async Task A_signal_is_scored_on_measured_power_and_far_better_than_dispatch_once_a_minute()
    {
        var rows = Enumerable.Range(0, 180).Select(row => $"{2 * row},{Math.Sin(row / 15.0):0.0000}");
        var signal = folder.Write("signal.csv", string.Join('\n', rows.Prepend("time_s,signal")));

        var json = await Tool.JsonAsync(
            ["simulate", "--topology", "ring:6", .. Lossy, "--signal", signal, "--scale-w", "4000", "--base-w", "4000"]);

        Assert.Equal(360, json.Number("duration_s"));
        Assert.InRange(json.Number("score.composite"), 0.99, 1);
        Assert.InRange(json.Number("score.precision"), 0.99, 0.9999);
        Assert.InRange(json.Number("score_once_a_minute.precision"), 0.3, 0.6);
    }

    [Fact]
    public async Task A_schedule_plays_at_the_speed_of_the_profiles()
    {
        var signal = folder.Write("schedule.csv", "time_s,demand_w\n0,1000\n100,3000\n");

        await Tool.JsonAsync("simulate", "--topology", "ring:6", "--signal", signal, "--speed", "50", "--trace", folder["t.csv"]);

        var lines = File.ReadAllLines(folder["t.csv"]);
        Assert.Equal(42, lines.Length);
        Assert.StartsWith("1.5,1000,", lines[16]);
        Assert.StartsWith("2.5,3000,", lines[26]);
    }

    [Fact]
    public async Task A_fleet_that_never_agrees_fails_and_reports_no_error_figure()
    {
        var outcome = await Tool.RunAsync("simulate", "--topology", "ring:4", "--loss", "1", "--duration", "20", "--json");

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("\"settled_s\":null,\"error_w\":null,\"shortfall_w\":null", outcome.Output);
    }

    [Fact]
    public async Task A_large_generated_fleet_takes_the_sweep_solver()
    {
        var json = await Tool.JsonAsync("simulate", "--topology", "ring:150", "--duration", "2");

        Assert.Equal("sweep", (string?)json["solver"]);
        Assert.InRange(json.Number("error_w.max"), 0, 0.01);
    }

    [Fact]
    public async Task A_campaign_passes_and_a_sabotaged_one_fails_with_the_command_that_repeats_it()
    {
        var sound = await Tool.JsonAsync("simulate", "--seeds", "5");
        var broken = await Tool.RunAsync("simulate", "--seeds", "10", "--solver", "ratio", "--sabotage", "small-diameter");
        var again = await Tool.RunAsync(broken.Error.Split("apportion ")[^1].Trim().Split(' '));

        Assert.Equal(0, sound.Number("failed"));
        Assert.All(sound["solvers"]!.AsArray(), solver => Assert.InRange(solver!.Number("cycles"), 5, 1e6));
        Assert.Equal((1, 1), (broken.ExitCode, again.ExitCode));
        Assert.Equal(broken.Output.Split("Violation:")[1], again.Output.Split("Violation:")[1]);
    }

    [Theory]
    [InlineData("--topology ring:6 --duration 1,5", "--duration takes a length of time")]
    [InlineData("--topology ring:6 --demand-w NaN", "--demand-w takes a power")]
    [InlineData("--topology ring:6 --loss 5", "from 0 to 1")]
    [InlineData("--topology ring:6 --solver fast", "ratio, sweep")]
    [InlineData("--topology ring:6 --plot a.pdf", "PNG or an SVG")]
    [InlineData("--topology ring:6 --demand-w 1 --signal a.csv", "Give one of them")]
    [InlineData("--topology ring:6 --fleet a.yaml", "Give one of them")]
    [InlineData("--topology ring:3000 --solver ratio", "Use --solver sweep")]
    [InlineData("--topology ring:6 --edge-columns a,b", "--edge-columns needs")]
    [InlineData("--seeds 5 --loss 0.1", "--loss would have no effect")]
    [InlineData("--sabotage no-boot-id", "Add --seeds")]
    public async Task Wrong_flags_are_refused_before_any_work(string flags, string expected)
    {
        var outcome = await Tool.RunAsync(["simulate", .. flags.Split(' ')]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(expected, outcome.Error);
    }

    public void Dispose() => folder.Dispose();
}
