using Apportion.Cli.Check;
using Apportion.Consensus;
using Apportion.Simulation.Topologies;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Check;

public sealed class CheckTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Fact]
    public async Task The_papers_ring_takes_about_a_second_and_survives_any_one_loss()
    {
        var json = await Tool.JsonAsync("check", "--fleet", Tool.PaperFleet);

        Assert.Equal((6, 3, 8200), (json.Number("links"), json.Number("diameter"), json.Number("max_w")));
        Assert.InRange(json.Number("cycle_s"), 0.5, 1.5);
        Assert.True((bool?)json["cycle_is_simulated"]);
        Assert.Empty(json["cut_nodes"]!.AsArray());
        Assert.DoesNotContain("sweep", json["advice"]!.ToJsonString());
    }

    [Fact]
    public async Task A_long_line_is_told_its_weakest_node_and_to_use_sweep()
    {
        var nodes = Enumerable.Range(1, 60).Select(node => $"n{node}: {{neighbours: n{node - 1}}}");
        var path = folder.Write("line.yaml", $"{{fleet: f, nodes: {{n0: , {string.Join(", ", nodes)}}}}}");

        var outcome = await Tool.RunAsync("check", "--fleet", path);

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("splits the fleet: n30 (cuts off 30)", outcome.Output);
        Assert.Matches(@"Cycle +\d{3}\S* s with ratio, estimated", outcome.Output);
        Assert.Contains("solver: sweep", outcome.Output);
    }

    [Theory]
    [InlineData("{ kind: load, load_w: 400 }", "a/r: give a load a max_w")]
    [InlineData("{ kind: load, load_w: 400, max_w: 9000 }", null)]
    [InlineData("{ kind: generator, max_w: 5000, converter: { driver: simulink, port: p } }", "a/r: a terminator of one byte")]
    [InlineData("{ kind: generator, max_w: 5000, converter: { driver: simulink, port: p, terminator: none } }", null)]
    public async Task A_load_without_a_rating_and_a_terminator_that_data_can_hold_are_pointed_out(string resource, string? expected)
    {
        var path = folder.Write("f.yaml", $"fleet: f\nnodes:\n  a:\n    resources:\n      r: {resource}\n");

        var advice = (await Tool.JsonAsync("check", "--fleet", path))["advice"]!.AsArray().Select(line => (string)line!);

        var note = advice.SingleOrDefault(line => line.Contains("give a load") || line.Contains("terminator"));
        Assert.Equal(expected, note?[..(expected?.Length ?? 0)]);
    }

    [Theory]
    [InlineData("min_w: 2400, priority: 4", "can never stop")]
    [InlineData("on_min_w: 2400", "before it imports")]
    [InlineData("on_min_w: 2400, priority: 4", null)]
    public async Task A_generator_that_would_run_without_need_is_pointed_out(string keys, string? advice)
    {
        var path = folder.Write("f.yaml", $$"""
            fleet: f
            grid: { meter: { simulated: {} } }
            standing_demand: self-consumption
            nodes: { a: { resources: { diesel: { kind: generator, max_w: 8000, {{keys}} } } } }
            """);

        var json = await Tool.JsonAsync("check", "--fleet", path);

        var notes = json["advice"]!.AsArray().Select(note => (string)note!).Where(note => note.Contains("generator a/diesel")).ToList();
        Assert.Equal(advice is null ? 0 : 1, notes.Count);
        Assert.All(notes, note => Assert.Contains(advice!, note));
    }

    [Fact]
    public async Task A_device_that_two_nodes_would_both_drive_is_pointed_out()
    {
        var path = folder.Write("f.yaml", """
            fleet: f
            nodes:
              a: &a { neighbours: c, converter: { driver: sunspec, url: "modbus://gate/1" }, resources: { r: { kind: pv, max_w: 1 } } }
              b: *a
              c: { <<: *a, neighbours: [], converter: { driver: sunspec, url: "modbus://gate/2" } }
            """);

        var json = await Tool.JsonAsync("check", "--fleet", path);

        var note = Assert.Single(json["advice"]!.AsArray().Select(line => (string)line!), line => line.Contains("same device"));
        Assert.StartsWith("a/r and b/r name the same device, modbus://gate:502/1.", note);
    }

    [Theory]
    [InlineData("ring:16", SolverKind.Ratio)]
    [InlineData("grid:5x5", SolverKind.Ratio)]
    [InlineData("grid:10x1", SolverKind.Ratio)]
    [InlineData("random:30", SolverKind.Ratio)]
    [InlineData("ring:40", SolverKind.Sweep)]
    [InlineData("random:60", SolverKind.Sweep)]
    public void The_estimate_of_a_cycle_is_within_a_factor_of_two_of_the_simulator(string topology, SolverKind solver)
    {
        var fleet = Topology.Parse(topology, seed: 1).ToFleet() with { Consensus = new() { Solver = solver } };

        var (estimated, simulated) = (CycleForecast.Estimate(CycleEstimate.Of(fleet), fleet), CycleForecast.Simulate(fleet));

        Assert.InRange(estimated / simulated ?? 0, 0.5, 2);
    }

    [Fact]
    public async Task A_wrong_file_gets_exit_code_2_and_a_line_for_each_error()
    {
        var path = folder.Write("f.yaml", "fleet: f\nentri: [a]\nnodes:\n  a: { neighbours: [b] }\n");

        var outcome = await ChildProcess.RunAsync(Repository.Tool, ["check", "--fleet", path]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Equal([$"{path}:2", $"{path}:4"], outcome.Error.Split('\n').Select(line => line.Split(": ")[0]));
    }

    [Fact]
    public async Task Every_file_that_cannot_be_played_is_named_once()
    {
        var path = folder.Write("f.yaml", """
            fleet: f
            demand: absent-demand.csv
            nodes:
              a:
                resources:
                  east: { kind: pv, max_w: 1, profile: absent-sun.csv }
                  west: { kind: pv, max_w: 1, profile: absent-sun.csv }
                  house: { kind: load, profile: absent-load.csv }
            """);

        var outcome = await Tool.RunAsync("check", "--fleet", path);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Collection(
            outcome.Error.Trim().Split('\n'),
            line => Assert.Matches("a/east.*absent-sun.csv", line),
            line => Assert.Matches("a/house.*absent-load.csv", line),
            line => Assert.Matches("the demand.*absent-demand.csv", line));
    }

    [Fact]
    public async Task A_fleet_whose_faults_keep_every_node_down_has_no_diameter_cycle_or_resilience()
    {
        var path = folder.Write("down.yaml", "{ fleet: f, nodes: { a: { neighbours: b }, b: }, faults: [{ node: a }, { node: b }] }");

        var json = await Tool.JsonAsync("check", "--fleet", path);
        var rows = (await Tool.RunAsync("check", "--fleet", path)).Output.Trim().Split('\n');

        Assert.Null(json["diameter"]);
        Assert.Null(json["cycle_s"]);
        Assert.Equal(["Fleet", "Ratings", "Note"], rows.Skip(1).Select(row => row.Split(' ')[0]));
        Assert.EndsWith("2 nodes, 1 link", rows[1]);
    }

    public void Dispose() => folder.Dispose();
}
