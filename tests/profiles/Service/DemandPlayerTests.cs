using System.Globalization;
using System.Text;
using Apportion.Aggregator.Playing;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;
using Apportion.Testing;

namespace Apportion.Profiles.Tests.Service;

public sealed class DemandPlayerTests : IDisposable
{
    private static readonly DateTimeOffset Noon = DateTimeOffset.Parse("2026-03-28T12:00+01:00", CultureInfo.InvariantCulture);

    private readonly TempFolder folder = new();
    private readonly SignalSpec signal;

    public DemandPlayerTests() => signal = new(folder.Write("s.csv", "seconds,signal\n0,0.1\n10,-0.2\n20,0.3")) { ScaleWatts = 1000 };

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_signal_waits_for_a_node_plays_once_and_then_asks_nothing()
    {
        var run = new Run(signal, Noon) { HasNode = false };
        Assert.Equal([null], run.DemandAt(100));

        run.HasNode = true;

        Assert.Equal([100, -200, 300, null, null], run.DemandAt(105, 115, 125, 135, 200));
    }

    [Fact]
    public void An_operators_demand_wins_while_it_lasts()
    {
        var run = new Run(signal, Noon);
        run.DemandAt(5);

        run.Submit("""{"watts": 7000, "duration_s": 12}""");

        Assert.Equal([7000, 7000, -200], run.DemandAt(6, 16, 19));
    }

    [Fact]
    public void Off_ends_a_looping_signal_for_good_until_a_replay()
    {
        var loop = signal with { Loop = true };
        var run = new Run(loop, Noon);
        run.DemandAt(5);

        run.Submit("off");

        Assert.Equal([null], run.DemandAt(6));
        Assert.Equal([100], new Run(loop, Noon.AddSeconds(7), run.State.ForReplay()).DemandAt(5));
        Assert.Equal([null], run.DemandAt(4000));
        Assert.Equal([null], new Run(loop, Noon.AddDays(1), run.State).DemandAt(5));
    }

    [Fact]
    public void Resume_carries_on_with_a_signal_that_off_ended_also_after_a_restart_but_not_with_one_that_ran_out()
    {
        var run = new Run(signal, Noon);
        run.DemandAt(5);
        run.Submit("off");
        Assert.Equal([null], run.DemandAt(6));
        var restarted = new Run(signal, Noon.AddSeconds(15), run.State);
        restarted.DemandAt(1);

        run.Submit("resume");
        restarted.Submit("resume");

        Assert.Equal([-200, null], run.DemandAt(15, 40));
        Assert.Equal([-200], restarted.DemandAt(2));
        var clockSetBack = new Run(signal, Noon.AddSeconds(15), run.State);
        clockSetBack.Submit("resume");
        Assert.Equal([null], clockSetBack.DemandAt(1));
    }

    [Fact]
    public void An_off_is_never_stored_without_the_end_of_its_signal()
    {
        var run = new Run(signal, Noon);
        run.DemandAt(5);

        run.Submit("off");
        run.DemandAt(5 + run.StepSeconds);

        Assert.Equal((true, true), (run.State.FirstIsRunning, run.State.Signal?.IsOver));
    }

    [Fact]
    public void A_restart_carries_on_without_a_moment_of_no_demand()
    {
        var run = new Run(signal, Noon);
        run.DemandAt(5);

        Assert.Equal([-200, 300], new Run(signal, Noon.AddSeconds(15), run.State) { HasNode = false }.DemandAt(0, 10));
    }

    [Theory]
    [InlineData(40, 60)]
    [InlineData(5, 60)]
    [InlineData(40, 10)]
    [InlineData(5, -3600)]
    public void A_restart_never_replays_and_says_so(int ranSeconds, int restartSeconds)
    {
        var run = new Run(signal, Noon);
        run.DemandAt(ranSeconds);

        var next = new Run(signal, Noon.AddSeconds(restartSeconds), run.State);

        Assert.Equal([null, null, null], next.DemandAt(0, 5, 3605));
        Assert.Contains("signal_ended", next.Events);
    }

    [Fact]
    public void Another_signal_starts_afresh()
    {
        var run = new Run(signal, Noon);
        run.DemandAt(40);

        Assert.Equal([200], new Run(signal with { ScaleWatts = 2000 }, Noon.AddSeconds(60), run.State).DemandAt(5));
    }

    [Fact]
    public void A_daily_schedule_keeps_to_local_time_when_the_clocks_change()
    {
        var daily = new SignalSpec(folder.Write("d.csv", "time,kW\n00:00,1\n08:00,2\n20:00,3\n21:00,4")) { Loop = true };
        var run = new Run(daily, Noon) { StepSeconds = 600 };

        // Nineteen hours after noon it is 08:00, since the night is an hour short.
        Assert.Equal([2000, 4000, 1000, 2000, 2000], run.DemandAt([.. new[] { 0, 11.5, 18.5, 19.5, 43.5 }.Select(hours => hours * 3600)]));
    }

    /// <summary>Each starts at noon on Saturday 28 March in Berlin. The night is an hour short, so Sunday's 08:00 is 19 hours on.</summary>
    [Theory]
    [InlineData("time,kW\n13:00,5\n24:45,0", false, "0 1 13", "- 5 0")]
    [InlineData("time,kW\n08:00,5\n10:00,0", false, "18.5 19.5 21.5", "- 5 0")]
    [InlineData("time,kW\n2026-03-28 12:00,1\n2026-03-29 08:00,5\n2026-03-29 10:00,0", false, "18.5 19.5 21.5", "1 5 0")]
    [InlineData("time,kW\n2026-03-27 00:00,1\n2026-03-27 08:00,5\n2026-03-27 16:00,0", true, "0 18.5 19.5", "5 1 5")]
    [InlineData("time,kW\n2026-03-27 00:00,1\n2026-03-27 08:00,5\n2026-03-28 00:00,1", true, "0 19.5", "5 5")]
    [InlineData("time,kW\n00:00,1\n23:00,2\n00:00,3\n23:00,4\n23:30,5", true, "0 23 47", "1 3 1")]
    [InlineData("time (UTC),kW\n12:00,5\n13:00,0", false, "0.5 1.5 2.5", "- 5 0")]
    [InlineData("time,kW\n12:00Z,5\n13:00Z,0", true, "0.5 1.5 2.5", "0 5 0")]
    [InlineData("Month,Day,Hour,kW\n3,29,8,5\n3,29,10,0", false, "0 18.5 19.5 21.5", "- - 5 0")]
    [InlineData("Month,Day,Hour,kW\n7,1,0,5\n7,1,12,7", false, "0 19.5", "- -")]
    [InlineData("start,end,kW\n13:00,14:00,5\n17:00,18:00,7", false, "1.5 2.5 5.5 6.5", "5 - 7 -")]
    [InlineData("time,kW\n13:00 - 14:00,5\n14:00 - 15:00,6\n17:00 - 18:00,7", true, "0 1.5 2.5 3.5 5.5 6.5", "- 5 6 - 7 -")]
    [InlineData("start,end,kW\n00:00,24:00,5", true, "0 23 47", "5 5 5")]
    [InlineData("Date,From,To,kW\n2026-03-28,13:00,14:00,5\n2026-03-28,23:00,01:00,7", false, "1.5 2.5 12.5 13.5", "5 - 7 -")]
    public void A_schedule_asks_for_each_row_at_the_time_that_it_names(string file, bool loops, string hours, string kilowatts)
    {
        var run = new Run(new(folder.Write("d.csv", file)) { Loop = loops }, Noon) { StepSeconds = 1800 };

        var asked = run.DemandAt([.. hours.Split(' ').Select(hour => 3600 * double.Parse(hour, CultureInfo.InvariantCulture))]);

        Assert.Equal(kilowatts, string.Join(' ', asked.Select(watts => watts is null ? "-" : $"{watts / 1000}")));
    }

    [Fact]
    public void A_row_that_a_schedule_leaves_out_on_a_sunday_night_is_no_change_of_the_clocks()
    {
        var file = folder.Write("d.csv", "time,kW\n2026-04-12 00:00,1\n2026-04-12 01:00,2\n2026-04-12 03:00,3\n2026-04-12 04:00,4");
        var run = new Run(new(file), DateTimeOffset.Parse("2026-04-12T00:00+02:00", CultureInfo.InvariantCulture)) { StepSeconds = 1800 };

        Assert.Equal([2000, 3000], run.DemandAt(2.5 * 3600, 3.5 * 3600));
    }

    /// <summary>An aggregator from its start, in simulated time.</summary>
    private sealed class Run
    {
        private static readonly Fleet Fleet = new() { Name = "f", Nodes = [new() { Id = "a" }] };

        private readonly DateTimeOffset start;
        private readonly AggregatorController controller;
        private readonly DemandPlayer player;
        private AggregatorState? state;
        private double seconds;
        private long sequence;

        public Run(SignalSpec signal, DateTimeOffset start, AggregatorState? saved = null)
        {
            this.start = start;
            controller = new(Fleet, saved, boot: 1, Now);
            controller.Journal.Noted += happening => Events.Add(happening.Kind);
            controller.Connected(TimeSpan.Zero);
            player = new(DemandFile.Open(signal), controller, TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin"), null);
        }

        public bool HasNode { get; set; } = true;

        public double StepSeconds { get; init; } = 0.5;

        public List<string> Events { get; } = [];

        public AggregatorState State =>
            AggregatorState.TryDecode(state!.Encode(), out var read, out var reason)
                ? read
                : throw new InvalidOperationException(reason);

        private Instant Now => new(TimeSpan.FromSeconds(seconds), start.AddSeconds(seconds));

        public void Submit(string payload) => Assert.True(controller.Submit(Encoding.UTF8.GetBytes(payload), false, Now).Accepted);

        public double?[] DemandAt(params double[] times) => [.. times.Select(RunUntil)];

        private double? RunUntil(double time)
        {
            for (; seconds <= time; seconds += StepSeconds)
            {
                if (HasNode)
                {
                    var status = new NodeStatus
                    {
                        State = NodeState.Fallback,
                        Neighbours = [],
                        Resources = [],
                        Boot = "b",
                        Sequence = ++sequence,
                        Time = Now.Wall,
                    };
                    controller.Receive(new("apportion/f/node/a/status", Json.Encode(status)), Now);
                }

                player.Advance(Now);
                state = controller.Output.State ?? state;
                controller.Output.Clear();
            }

            return controller.DemandWatts;
        }
    }
}
