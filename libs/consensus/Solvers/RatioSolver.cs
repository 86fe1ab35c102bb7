using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Solvers;

/// <param name="Step">The paper's k.</param>
/// <param name="Sent">All the mass sent to each neighbour in this cycle. The receiver takes the difference, so none is lost.</param>
/// <param name="Epoch">How many checkpoints have passed: the paper's theta, from 0.</param>
/// <param name="Failed">Someone is known to have passed this epoch's checkpoint without stopping.</param>
/// <param name="Max">The paper's z.</param>
/// <param name="Min">The paper's y.</param>
/// <param name="Depth">Hops from the opener, along the links that the opening took.</param>
/// <param name="Height">The largest depth heard of.</param>
public sealed record RatioState(
    int Step, Masses Sent, int Epoch, bool Failed, Masses Max, Masses Min, int Depth, int Height, ulong EntryBits) : SolverState;

/// <summary>The paper's Algorithm 1, with running sums, an enforced delay bound and a measured diameter.</summary>
/// <remarks>
/// At each step a node splits its masses evenly between itself and its neighbours, so every node's ratios tend to those of the fleet.
/// It sends running sums: if it gives a neighbour 400 W of range and then 500 W, it sends 400 and then 900. A neighbour that missed the
/// first message takes all 900 W from the second, so no mass is lost. The largest and smallest ratios spread beside the masses. One epoch
/// is long enough for them to reach every node, so at its end (a checkpoint) all nodes see the same gap and stop or go on together.
/// </remarks>
internal sealed class RatioSolver : ISolver
{
    private readonly CycleTerms terms;
    private readonly int depth;
    private readonly int? pinnedDiameter;
    private readonly RatioState?[] heard;
    private readonly Masses[] absorbed;
    private readonly Masses[] window;
    private Masses masses;
    private Masses sent;
    private Masses max;
    private Masses min;
    private int height;
    private int epoch;
    private bool failed;
    private ulong entryBits;
    private RatioState? published;

    public RatioSolver(CycleTerms terms, Masses masses, ulong entryBits, int peers, int depth, int? pinnedDiameter)
    {
        this.terms = terms;
        this.masses = masses;
        this.entryBits = entryBits;
        this.depth = depth;
        this.pinnedDiameter = pinnedDiameter;
        height = depth;
        heard = new RatioState?[peers];
        absorbed = new Masses[peers];
        window = new Masses[terms.MaxDelay + 1];
        max = min = Ratios;
        Array.Fill(window, Ratios);
        Emit();
    }

    public int Iterations { get; private set; }

    public Masses Ratios => masses.OverS();

    public SupplyCurve LongestCurve => Longer(Longer(masses.Curve, sent.Curve), Longer(max.Curve, min.Curve));

    /// <summary>Any two nodes are joined through the opener, so no path need be longer than twice the height.</summary>
    private int Diameter => pinnedDiameter ?? ((2 * height) + 1);

    /// <summary>Remark 4: the steps that max and min need to cross the network, and those that mass may be in flight.</summary>
    private long EpochLength => ((long)Diameter * (1 + terms.MaxDelay)) + terms.MaxDelay;

    public SolverState StateFor(int peer) =>
        published ??= new RatioState(Iterations, sent, epoch, failed, max, min, depth, height, entryBits);

    public bool Hear(int peer, SolverState state)
    {
        var last = heard[peer];
        if (state is not RatioState next || next.Step <= (last?.Step ?? -1) || next.Sent.S < (last?.Sent.S ?? 0))
        {
            return false;
        }

        // The neighbour waits for this node as this node does for it. To believe a later step would be to run after it without pause.
        if (next.Step > Iterations + terms.MaxDelay + 1)
        {
            return false;
        }

        heard[peer] = next;
        return true;
    }

    /// <summary>Assumption A4, enforced: step k + 1 needs step k - tau from every neighbour.</summary>
    public bool CanStep(bool mayRunAhead)
    {
        var needed = Iterations - (mayRunAhead ? terms.MaxDelay : 0);
        foreach (var state in heard)
        {
            if ((state?.Step ?? -1) < needed)
            {
                return false;
            }
        }

        return true;
    }

    public Decision? Step()
    {
        for (var peer = 0; peer < heard.Length; peer++)
        {
            if (heard[peer] is { } state)
            {
                Absorb(peer, state);
            }
        }

        Iterations++;
        window[Iterations % window.Length] = Ratios;
        if (Iterations == (epoch + 1) * EpochLength)
        {
            var spread = Spread();
            if (!failed && spread <= terms.Tolerance)
            {
                return new Decision(terms.Id, Ratios, entryBits, spread);
            }

            StartEpoch();
        }

        Emit();
        return null;
    }

    private static SupplyCurve Longer(SupplyCurve a, SupplyCurve b) => a.Steps.Length >= b.Steps.Length ? a : b;

    /// <summary>Equations 5 and 6 for the masses, 10 and 11 for max and min.</summary>
    private void Absorb(int peer, RatioState state)
    {
        masses += state.Sent - absorbed[peer];
        absorbed[peer] = state.Sent;
        height = Math.Max(height, state.Height);
        entryBits |= state.EntryBits;
        if (state.Epoch == epoch)
        {
            max = Masses.Max(max, state.Max);
            min = Masses.Min(min, state.Min);
            failed |= state.Failed;
        }
        else if (state.Epoch > epoch)
        {
            // That neighbour saw this epoch fail, and the extremes that showed it are gone from its messages.
            failed = true;
        }
    }

    /// <summary>Equations 8 and 9: the window of recent ratios covers the mass that is still in flight.</summary>
    private void StartEpoch()
    {
        epoch++;
        failed = false;
        max = min = Ratios;
        foreach (var ratios in window)
        {
            max = Masses.Max(max, ratios);
            min = Masses.Min(min, ratios);
        }
    }

    /// <summary>Remark 1: the node keeps as much as it gives each neighbour.</summary>
    private void Emit()
    {
        masses /= heard.Length + 1;
        sent += masses;
        published = null;
    }

    /// <summary>The widest gap between max and min, each ratio scaled so that the gap bounds its share of the total's miss.</summary>
    private double Spread()
    {
        var gap = max - min;
        var demand = gap.U == 0 ? 0 : gap.U / Math.Abs(min.U);
        var floor = gap.M / Math.Max(1, Math.Min(Math.Abs(min.M), Math.Abs(max.M)));
        var tiers = Math.Max(gap.C1, Math.Max(gap.C2, gap.C3));
        return Math.Max(Math.Max(demand, floor), Math.Max(tiers, gap.Curve.LargestMagnitude));
    }
}
