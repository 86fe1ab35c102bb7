using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Tests;

/// <summary>One solver against a neighbour that the test speaks for.</summary>
public sealed class RatioSolverTests
{
    private static readonly Masses Own = new(1, 0, 0, 0, 1200, 1200);

    [Fact]
    public void Remark_1_a_node_keeps_as_much_as_it_gives_each_neighbour() => Assert.Equal(Own / 4, StateOf(Solver(peers: 3)).Sent);

    [Fact]
    public void Equations_5_and_6_a_step_adds_what_the_neighbours_sent_to_what_was_kept()
    {
        var solver = Solver();
        solver.Hear(0, Neighbour(step: 0, sent: new(0, -300, 0, 0, 400, 400)));
        solver.Step();

        Assert.Equal(new Masses(0.5, -300, 0, 0, 1000, 1000).OverS(), solver.Ratios);
    }

    [Fact]
    public void Running_sums_bring_the_mass_of_a_lost_message_with_the_next()
    {
        // The neighbour gives 400 W of range and then 500 W. One solver steps on each message, and the other misses the first.
        var (lossy, whole) = (Solver(maxDelay: 1), Solver(maxDelay: 1));
        whole.Hear(0, Neighbour(step: 0, sent: new(0, 0, 0, 0, 400, 400)));
        foreach (var solver in new[] { lossy, whole })
        {
            solver.Step();
            solver.Hear(0, Neighbour(step: 1, sent: new(0, 0, 0, 0, 900, 900)));
            solver.Step();
        }

        // Each keeps as much as it last sent, 500 W and 600 W. With all that it sent, that makes its own 1200 W and the neighbour's 900 W.
        Assert.Equal((600 + 500 + 500, 600 + 300 + 600), (StateOf(whole).Sent.S, StateOf(lossy).Sent.S));
        Assert.Equal((0.25 / 1000, 0.25 / 1200), (whole.Ratios.U, lossy.Ratios.U));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    public void Assumption_A4_a_node_never_runs_further_ahead_than_the_delay_bound(int maxDelay)
    {
        var solver = Solver(maxDelay: maxDelay);
        solver.Hear(0, Neighbour(step: 0, sent: Own / 2));
        while (solver.CanStep(mayRunAhead: true))
        {
            solver.Step();
        }

        Assert.Equal(maxDelay + 1, solver.Iterations);
    }

    [Fact]
    public void A_node_uses_its_lead_only_after_a_tick()
    {
        var solver = Solver(maxDelay: 3);

        Assert.False(solver.CanStep(mayRunAhead: false));
        Assert.True(solver.CanStep(mayRunAhead: true));
    }

    [Theory]
    [InlineData(3, 3, 0, 15)]
    [InlineData(null, 0, 2, 5)]
    [InlineData(null, 3, 3, 31)]
    public void Algorithm_1_stops_at_a_checkpoint_which_follows_from_the_measured_height(
        int? diameter, int maxDelay, int height, int checkpoint)
    {
        var solver = Solver(maxDelay: maxDelay, diameter: diameter);
        solver.Hear(0, Neighbour(step: 0, sent: Own / 2) with { Height = height });
        while (solver.Step() is null)
        {
            Assert.True(solver.Iterations < checkpoint);
        }

        Assert.Equal(checkpoint, solver.Iterations);
    }

    [Fact]
    public void Equations_10_and_11_max_and_min_take_in_the_neighbours()
    {
        var solver = Solver(diameter: 5);
        solver.Hear(0, Neighbour(step: 0, sent: Own / 2) with { Max = Own.OverS() with { M = 7 }, Min = Own.OverS() with { M = -7 } });
        solver.Step();

        Assert.Equal((7, -7), (StateOf(solver).Max.M, StateOf(solver).Min.M));
    }

    [Fact]
    public void Equations_8_and_9_a_new_epoch_starts_from_the_window_and_not_from_the_last_ratio()
    {
        var solver = Solver(maxDelay: 1, diameter: 1);
        var ratios = new List<double>();
        for (var step = 0; step < 3; step++)
        {
            solver.Hear(0, Neighbour(step, sent: new Masses(0, 0, 0, 0, 500 * (step + 1), 500 * (step + 1))) with { Failed = true });
            Assert.Null(solver.Step());
            ratios.Add(solver.Ratios.U);
        }

        Assert.True(ratios[1] > ratios[2]);
        Assert.Equal((1, ratios[1], ratios[2]), (StateOf(solver).Epoch, StateOf(solver).Max.U, StateOf(solver).Min.U));
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void A_neighbour_in_a_later_epoch_means_that_this_one_failed_however_well_the_ratios_agree(int epoch, bool stops)
    {
        var solver = Solver(diameter: 1);
        solver.Hear(0, Neighbour(step: 0, sent: Own / 2) with { Epoch = epoch });

        Assert.Equal(stops, solver.Step() is not null);
    }

    private static RatioSolver Solver(int peers = 1, int maxDelay = 0, int? diameter = null) => new(
        new CycleTerms(new(1, "a", 1), ["a"], SolverKind.Ratio, maxDelay, 1e-4, DispatchMode.Early), Own, 1, peers, depth: 0, diameter);

    private static RatioState Neighbour(int step, Masses sent) => new(step, sent, 0, false, Own.OverS(), Own.OverS(), 1, 1, 0);

    private static RatioState StateOf(RatioSolver solver) => (RatioState)solver.StateFor(0);
}
