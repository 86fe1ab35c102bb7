using System.Text.Json.Nodes;
using Apportion.Cli.Check;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Simulation.Topologies;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

/// <summary>Experiments on a user's own graph. A ring of six has 8200 W of generators.</summary>
public sealed class OwnGraphTests : IDisposable
{
    private static readonly string[] Ring = ["simulate", "--topology", "ring:6", "--demand-w", "4100"];

    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("--duration=1")]
    [InlineData("--printed")]
    public async Task The_ratios_go_from_each_nodes_own_to_the_fleets_with_no_iteration_left_out(string flag)
    {
        await Tool.JsonAsync([.. Ring, flag, "--max-delay", "3", "--tolerance", "1e-8", "--ratios", folder["r.csv"]]);

        var lines = File.ReadAllLines(folder["r.csv"]);
        var nodes = lines.Select(line => line.Split(',')).Where(row => row[0] == "1").ToLookup(row => row[1]);
        Assert.Equal(("cycle,node,iteration,ratio,decided_s", 6), (lines[0], nodes.Count));
        Assert.Equal(4100.0 / 1500, double.Parse(nodes["n1"].First()[3]), tolerance: 1e-4);
        Assert.All(nodes, rows =>
        {
            Assert.Equal(Enumerable.Range(0, Math.Max(65, rows.Count() - 1)), rows.SkipLast(1).Select(row => int.Parse(row[2])));
            Assert.Equal(0.5, double.Parse(rows.Last()[3]), tolerance: 1e-6);
        });
    }

    [Fact]
    public async Task The_one_iteration_of_a_sweep_gives_every_node_the_fleets_ratio()
    {
        await Tool.JsonAsync([.. Ring, "--duration", "1", "--solver", "sweep", "--ratios", folder["r.csv"]]);

        var rows = File.ReadAllLines(folder["r.csv"]).Select(line => line.Split(',')).Where(row => row is ["1", _, "1", ..]);
        Assert.Equal(Enumerable.Repeat(0.5, 6), rows.Select(row => Math.Round(double.Parse(row[3]), 5)));
    }

    [Fact]
    public async Task A_wider_tolerance_stops_a_cycle_sooner()
    {
        async Task<double> IterationsAsync(string tolerance) =>
            (await Tool.JsonAsync([.. Ring, "--duration", "1", "--tolerance", tolerance])).Number("cycle_iterations");

        Assert.InRange(await IterationsAsync("0.1"), 1, await IterationsAsync("1e-6") / 2);
    }

    [Fact]
    public async Task The_printed_algorithm_meets_the_demand_unless_a_link_of_the_edge_list_loses_messages()
    {
        Task<JsonNode> RunAsync(string loss) => Tool.JsonAsync(
            "simulate", "--printed", "--topology", folder.Write("e.csv", $"from,to,loss\na,b,\nb,c,{loss}"), "--demand-w", "1750",
            "--seeds", "20");

        Assert.InRange((await RunAsync("0")).Number("summary.abs_miss_w.max"), 0, 0.35);
        Assert.InRange((await RunAsync("0.2")).Number("summary.abs_miss_w.median"), 10, 5000);
    }

    [Theory]
    [InlineData("--topology ring:6 --loss 0.1")]
    [InlineData("--topology random:8 --random-faults 3")]
    public async Task Each_of_many_seeds_is_the_run_that_it_gives_alone(string flags)
    {
        string[] scenario = ["simulate", "--duration", "10", "--jitter-ms", "5", "--solver", "sweep", .. flags.Split(' ')];

        var many = await Tool.JsonAsync([.. scenario, "--seeds", "3", "--seed", "5"]);

        var messages = many["runs"]!.AsArray().Select(run => run!.Number("messages")).Order().Distinct();
        var spread = many["summary"]!["messages"]!;
        Assert.Equal([spread.Number("min"), spread.Number("median"), spread.Number("max")], messages);
        Assert.Equal((await Tool.JsonAsync([.. scenario, "--seed", "7"])).ToJsonString(), many["runs"]![2]!.ToJsonString());
    }

    [Theory]
    [InlineData("from,to,delay_ms,loss\na,b,12.5,0.05\nb,c,,\n")]
    [InlineData("Loss (%);From;To;Delay [ms]\n5;a;b;12,5\n0;b;c;0\n")]
    [InlineData("from\tto\tdelay_ms\tloss\na\tb\t12.5 ms\t5 %\nb\tc\na\tb\t12.5\t0.05\n")]
    public void An_edge_lists_delay_and_loss_are_the_faults_of_its_links(string text) =>
        Assert.Equal([new("a/b", DelayMs: 12.5, Loss: 0.05), new("b/c")], Edges(text).Faults);

    [Fact]
    public void Each_direction_may_have_its_own_row_and_a_column_that_is_not_read_gets_a_note()
    {
        var topology = Edges("from,to,loss,latency\na,b,0.1,5\nb,a,0.2,5\n");

        Assert.Equal([new("a>b", Loss: 0.1), new("b>a", Loss: 0.2)], topology.Faults);
        Assert.Contains("'latency' is not read", Assert.Single(topology.Notes));
    }

    [Fact]
    public void A_column_that_is_named_as_another_key_of_a_fault_gets_a_note() =>
        Assert.Equal(
            ["cut", "at_s"], Edges("from,to,cut,at_s,insulated,watts\na,b,true,5,yes,7\n").Notes.Select(note => note.Split('\'')[1]));

    [Theory]
    [InlineData("from,to,loss\na,b,5\n", "e.csv:2: loss '5' is not a share")]
    [InlineData("from,to,delay_ms\na,b,-1\n", "out of range")]
    [InlineData("from,to,delay_ms\na,b,slow\n", "not a number")]
    [InlineData("from;to;delay_ms\na;b;1.500\n", "decimals or thousands")]
    [InlineData("from,to,delay_ms\na,b,1\na,b,2\n", "line 2 gives the link")]
    [InlineData("from,to,loss,Loss\na,b,0,0\n", "two columns")]
    public void A_wrong_delay_or_loss_is_refused_with_the_cause(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Edges(text)).Message);

    [Fact]
    public async Task Init_writes_the_fleet_that_the_topology_stands_for()
    {
        var edges = folder.Write("e.csv", "from,to,delay_ms,loss\n007,null,20,1e-7\nnull,b.1,5,0.1\n007,b.1,,\n");

        await Tool.JsonAsync("init", folder["f.yaml"], "--topology", edges);

        Assert.Equal(
            (await Tool.JsonAsync("simulate", "--duration", "10", "--topology", edges)).ToJsonString(),
            (await Tool.JsonAsync("simulate", "--duration", "10", "--fleet", folder["f.yaml"])).ToJsonString());
    }

    [Fact]
    public async Task Check_heeds_the_files_faults()
    {
        async Task<JsonNode> CheckAsync(string faults) => await Tool.JsonAsync(
            "check", "--fleet", folder.Write("f.yaml", $"{File.ReadAllText(Tool.PaperFleet)}faults: [{faults}]"));

        var (quick, slow) = (await CheckAsync("{ link: '*', delay_ms: 10 }"), await CheckAsync("{ link: '*', delay_ms: 100 }"));
        var cut = await CheckAsync("{ link: lis1>lis2, cut: true }, { node: lis4, at_s: 20 }");
        var split = await CheckAsync("{ link: lis1/*, loss: 1 }");

        Assert.Equal(10, slow.Number("cycle_s") / quick.Number("cycle_s"), tolerance: 1.0);
        Assert.Equal((5, 4), (cut.Number("diameter"), cut["cut_nodes"]!.AsArray().Count));
        Assert.Contains("At 20 s, the faults split the fleet into 2 parts", cut["advice"]!.ToJsonString());
        Assert.Contains("split the fleet into 2 parts, so it never agrees", split["advice"]!.ToJsonString());
    }

    [Theory]
    [InlineData(SolverKind.Ratio, 20, 0.05)]
    [InlineData(SolverKind.Ratio, 200, 0)]
    [InlineData(SolverKind.Sweep, 20, 0.2)]
    public void The_estimate_of_a_cycle_under_faults_is_within_a_factor_of_two(SolverKind solver, double delayMs, double loss)
    {
        var fleet = Topology.Grid(9, 3).ToFleet() with { Consensus = new() { Solver = solver }, Faults = [new("*", delayMs, Loss: loss)] };

        Assert.InRange(CycleForecast.Estimate(CycleEstimate.Of(fleet), fleet) / CycleForecast.Simulate(fleet) ?? 0, 0.5, 2);
    }

    [Theory]
    [InlineData("--seeds 2 --trace t.csv", "is of one run")]
    [InlineData("--seeds 2 --sabotage no-bands", "no --sabotage")]
    [InlineData("--printed --delay-ms 5", "--delay-ms would have no effect")]
    [InlineData("--diameter 3", "Add --printed")]
    [InlineData("--tolerance 0", "--tolerance takes")]
    public async Task Flags_that_would_have_no_effect_are_refused(string flags, string expected)
    {
        var outcome = await Tool.RunAsync([.. Ring, .. flags.Split(' ')]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(expected, outcome.Error);
    }

    public void Dispose() => folder.Dispose();

    private Topology Edges(string text) => Topology.Parse(folder.Write("e.csv", text), seed: 1);
}
