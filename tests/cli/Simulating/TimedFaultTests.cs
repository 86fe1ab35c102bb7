using System.Text;
using Apportion.Brokers.Faults;
using Apportion.Cli.Fleets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

/// <summary>A triangle of 3000 W generators serves 3000 W through node a.</summary>
public sealed class TimedFaultTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("stop", 1500)]
    [InlineData("crash", 1500)]
    [InlineData("power-cut", 1000)]
    public async Task The_others_make_up_for_a_node_while_it_is_down_at_once_unless_it_went_silently(string kind, double wattsSoonAfter)
    {
        var at = await RunAsync($"{{ node: c, kind: {kind}, at_s: 10, until_s: 0.5min }}");

        Assert.Equal([1000, wattsSoonAfter, 1500, 1000], [at(9.9, "a"), at(12, "a"), at(29, "a"), at(40, "a")]);
        Assert.Equal([1000, 0, 1000], [at(9.9, "c"), at(10.1, "c"), at(90, "c")]);
    }

    [Fact]
    public async Task A_cut_counts_between_its_times_wherever_it_stands_in_the_list()
    {
        var at = await RunAsync("{ link: c/*, cut: true, at_s: 10, until_s: 30 }, { link: '*', delay_ms: 5 }");

        Assert.Equal([1000, 1500, 1000], [at(9.9, "a"), at(29, "a"), at(80, "a")]);
    }

    [Fact]
    public async Task A_flag_does_not_undo_a_fault_with_times()
    {
        var at = await RunAsync("{ link: c/*, loss: 1, at_s: 10 }", "--loss", "0.01");

        Assert.Equal([1000, 1500], [at(9.9, "a"), at(29, "a")]);
    }

    [Fact]
    public async Task A_fleet_agrees_without_a_node_that_never_starts() => Assert.Equal(1500, (await RunAsync("{ node: c }"))(60, "a"));

    [Theory]
    [InlineData("{ link: b/c, delay_ms: 40 }, { link: '*', loss: 0.1, at_s: 20 }", "'delay_ms' of the link from b to c")]
    [InlineData("{ link: '*', cut: true, at_s: 30 }, { link: a/b, delay_ms: 5, at_s: 20 }", "At 30 s, the fault on \"a/b\" takes away")]
    [InlineData("{ link: b/c, delay_ms: 40 }, { link: '*', delay_ms: 5, loss: 0.1, at_s: 20 }", null)]
    [InlineData("{ link: b/c, delay_ms: 40 }, { link: a/b, loss: 0.1, at_s: 20 }", null)]
    [InlineData("{ link: '*', delay_ms: 40 }, { link: a/b, cut: true, at_s: 20 }, { link: b/c, at_s: 20 }", null)]
    [InlineData("{ link: '*', cut: true, until_s: 20 }, { link: '*', loss: 0.1, at_s: 20 }", null)]
    public void A_fault_with_times_that_takes_away_what_a_link_had_gets_a_note(string faults, string? expected) =>
        Assert.Equal(
            expected is null ? [] : [true],
            HiddenFaults.Notes(Parse(faults)).Select(note => note.Contains(expected ?? "", StringComparison.Ordinal)));

    [Theory]
    [InlineData("check", "{ link: '*', delay_ms: 5 }, { link: a/b, loss: 0.1, at_s: 2 }", 0, "takes away the 'delay_ms'")]
    [InlineData("simulate", "{ link: '*', delay_ms: 5 }, { link: a/b, loss: 0.1, at_s: 2 }", 0, "takes away the 'delay_ms'")]
    [InlineData("simulate", "{ link: '*', cut: true, until_s: 2 }", 0, "began before the fleet first agreed")]
    [InlineData("simulate", "{ node: c, at_s: 2, until_s: 9999999 }", 2, "after the limit of 31 days")]
    public async Task The_user_hears_of_times_that_would_mislead(string command, string faults, int exitCode, string expected)
    {
        var outcome = await Tool.RunAsync(command, "--fleet", folder.Write("f.yaml", Text(faults)));

        Assert.Equal(exitCode, outcome.ExitCode);
        Assert.Contains(expected, outcome.Output + outcome.Error);
    }

    [Theory]
    [InlineData("sent_at", true)]
    [InlineData("at", false)]
    [InlineData("until", false)]
    [InlineData("duration_s", false)]
    public void A_request_may_carry_a_time_stamp_but_no_time_under_a_wrong_name(string key, bool isTaken) =>
        Assert.Equal(isTaken, FaultRequest.TryParse(Encoding.UTF8.GetBytes($$"""{"link": "*", "{{key}}": 20}"""), out _, out _));

    [Fact]
    public void A_node_with_overlapping_faults_starts_when_the_last_has_ended()
    {
        var faults = Parse("{ node: c, at_s: 5, until_s: 20 }, { node: c, kind: crash, at_s: 10, until_s: 30 }").NodeFaults;

        Assert.Equal([(5.0, NodeFaultKind.Stop), (30, null)], NodeFault.Changes(faults).Select(it => (it.Time.TotalSeconds, it.Kind)));
    }

    [Fact]
    public void The_index_finds_what_a_search_of_the_list_does()
    {
        var random = new Random(1);
        string[] links = ["*", "a/b", "b/a", "a>b", "b>a", "c/*", "*>a", "b/c"];
        for (var round = 0; round < 200; round++)
        {
            FaultSpec[] faults =
            [
                .. random.GetItems(links, 4)
                    .Select((link, place) => new FaultSpec(link, place) { Period = new(TimeSpan.FromSeconds(random.Next(3)), null) }),
            ];
            var (from, to, now) = ($"{"abc"[random.Next(3)]}", $"{"abc"[random.Next(3)]}", TimeSpan.FromSeconds(1));

            Assert.Same(FaultSpec.On(faults, from, to, now), new FaultIndex(faults).On(from, to, now));
        }
    }

    [Fact]
    public void While_running_times_count_from_the_request_and_healing_leaves_the_faults_that_are_to_come()
    {
        var clock = new SetClock();
        var plan = new FaultPlan(Parse("{ link: a/b, loss: 0.5, at_s: 100 }").Faults, seed: 1, clock);
        FaultSpec? At(long seconds)
        {
            clock.Seconds = seconds;
            return plan.On("a", "b");
        }

        Assert.Null(At(10));
        plan.Set(new("*", DelayMs: 7));
        Assert.True(FaultRequest.TryParse("""{"link": "a/b", "cut": true, "at_s": 5, "until_s": "1min"}"""u8, out var cut, out _));
        plan.Set(cut);

        Assert.Equal((7, true, true, 7, 0.5), (At(14)!.DelayMs, At(15)!.Cut, At(69)!.Cut, At(70)!.DelayMs, At(100)!.Loss));
    }

    [Theory]
    [InlineData("{ node: d }", "no node 'd'")]
    [InlineData("{ node: c, cut: true }", "it is for links")]
    [InlineData("{ node: c, link: a/b }", "it is for links")]
    [InlineData("{ link: a/b, kind: crash }", "names no 'node'")]
    [InlineData("{ node: c, at_s: 30, until_s: 10 }", "end before it began")]
    [InlineData("{ link: a/b, at_s: -1 }", "at_s")]
    public void A_wrong_fault_is_refused_with_the_cause(string fault, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Parse(fault)).Message);

    [Fact]
    public async Task The_demo_takes_a_node_down_and_starts_it_again()
    {
        var fleet = folder.Write("f.yaml", Text("{ node: c, until_s: 3 }, { node: b, kind: power-cut, at_s: 3 }"));
        await using var demo = await RunningDemo.StartAsync(["--json", "--fleet", fleet]);

        async Task<string> StateAsync() => await demo.Http.GetStringAsync("api/demo", TestContext.Current.CancellationToken);
        await Wait.UntilAsync(async () => (await StateAsync()).Contains("""["b"],"cut":["a/b","b/c"]""", StringComparison.Ordinal));
        await demo.UntilAsync(report =>
            report.NodesOnline == 2 && report.Nodes.GetValueOrDefault("c") is { State: not NodeState.Offline });
    }

    public void Dispose() => folder.Dispose();

    private static string Text(string faults) => $$"""
        fleet: f
        entry: [a]
        consensus: { solver: sweep }
        faults: [{{faults}}]
        nodes:
          a: { neighbours: [b, c], resources: &gen { gen: { kind: generator, max_w: 3000 } } }
          b: { neighbours: [c], resources: *gen }
          c: { resources: *gen }
        """;

    private static Fleet Parse(string faults) => FleetFile.Parse(Text(faults), "f.yaml");

    /// <returns>A node's reference at a time, to the watt.</returns>
    private async Task<Func<double, string, double>> RunAsync(string faults, params string[] flags)
    {
        await Tool.JsonAsync(
            ["simulate", "--fleet", folder.Write("f.yaml", Text(faults)), "--demand-w", "3000", "--trace", folder["t.csv"], .. flags]);
        var rows = File.ReadAllLines(folder["t.csv"]).Select(line => line.Split(',')).ToList();
        return (seconds, node) =>
            Math.Round(double.Parse(rows[1 + (int)Math.Round(10 * seconds)][Array.IndexOf(rows[0], $"{node}/reference_w")]));
    }

    private sealed class SetClock : TimeProvider
    {
        public long Seconds { get; set; }

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => Seconds;
    }
}
