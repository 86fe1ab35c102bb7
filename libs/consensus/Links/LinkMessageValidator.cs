using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;

namespace Apportion.Consensus.Links;

/// <summary>Refuses a link message that no honest neighbour could have sent, whatever state it was in.</summary>
/// <remarks>
/// This cannot catch a false message whose numbers are all possible. <see cref="CycleCounter"/>, <see cref="CycleTimeout"/> and the time
/// limits in <see cref="Link"/> and <see cref="Demands.Lease"/> see to it that such a message does no lasting harm.
/// </remarks>
internal static class LinkMessageValidator
{
    /// <summary>A million messages a second for nine years.</summary>
    private const long MaxSequence = 1L << 48;

    /// <summary>No path is longer than the largest fleet, of 20,000 nodes.</summary>
    private const int MaxHops = 20_000;

    /// <summary>Above the largest fleet with a terawatt in each resource.</summary>
    private const double MaxFleetWatts = 1e19;

    /// <summary>What rounding may add to a mass, as a share of the whole.</summary>
    private const double Rounding = 1e-6;

    /// <returns>The part of the message that is impossible, or null.</returns>
    public static string? FindProblem(LinkMessage message)
    {
        if (message.Sequence > MaxSequence)
        {
            return "its sequence number";
        }

        if (message.Counter >= CycleCounter.Modulus)
        {
            return "its cycle counter";
        }

        if (HasDuplicates(message.Demand.Entry))
        {
            return "its list of entry nodes";
        }

        if (message.Cycle is { } cycle && !IsPossible(cycle, message.Counter))
        {
            return "the state of its cycle";
        }

        return message.Decision is { } decision && !IsPossible(decision) ? "its decision" : null;
    }

    private static bool IsPossible(RunningCycle cycle, long highestCounter)
    {
        var terms = cycle.Terms;
        var counter = terms.Id.Counter;
        if (counter >= CycleCounter.Modulus || CycleCounter.IsAfter(counter, highestCounter) || HasDuplicates(terms.Entry))
        {
            return false;
        }

        return cycle.State switch
        {
            RatioState ratio => terms.Solver == SolverKind.Ratio && IsPossible(ratio) && terms.HasEntryBits(ratio.EntryBits),
            SweepState sweep => terms.Solver == SolverKind.Sweep && IsPossible(sweep) && terms.HasEntryBits(sweep.EntryBits),
            _ => false,
        };
    }

    /// <summary>At each step a node sends less than all the mass that there is.</summary>
    private static bool IsPossible(RatioState state) =>
        state.Epoch <= state.Step
        && state.Depth <= state.Height
        && state.Height <= MaxHops
        && AreSums(state.Sent, fleets: state.Step + 1.0)
        && AreRatios(state.Max)
        && AreRatios(state.Min);

    private static bool IsPossible(SweepState state) => state.Total is not { } total || (state.IsChild && AreSums(total, fleets: 1));

    private static bool IsPossible(Decision decision) =>
        decision.Cycle.Counter < CycleCounter.Modulus && decision.Spread <= ConsensusSettings.MaxTolerance && AreRatios(decision.Ratios);

    /// <param name="fleets">How many times over the masses may hold those of the whole fleet.</param>
    private static bool AreSums(in Masses masses, double fleets) =>
        masses.U <= fleets * (1 + Rounding) && Math.Max(Math.Abs(masses.M), masses.S) <= fleets * MaxFleetWatts && IsInOrder(masses);

    /// <summary>The largest ratios are those of a node with no range, whose s is <see cref="Masses.EpsilonWatts"/>.</summary>
    private static bool AreRatios(in Masses ratios) => ratios.S == 1 && AreSums(ratios, fleets: 1 / Masses.EpsilonWatts);

    private static bool IsInOrder(in Masses masses)
    {
        var slack = Rounding * masses.S;
        var below = 0.0;
        foreach (var step in masses.Curve.Steps)
        {
            if (step.Total < below - slack || step.Total > masses.S + slack)
            {
                return false;
            }

            below = step.Total;
        }

        return masses.C1 <= masses.C2 + slack && masses.C2 <= masses.C3 + slack && masses.C3 <= masses.S + slack;
    }

    private static bool HasDuplicates(IReadOnlyList<string> names) => names.Count > 1 && names.Distinct().Count() < names.Count;
}
