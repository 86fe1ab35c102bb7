using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Offers;

namespace Apportion.Simulation.Checking;

/// <summary>Who took part in one cycle and with what, from which Theorem 3.1 gives the answer that they should reach.</summary>
internal sealed class CycleOracle(CycleTerms terms)
{
    /// <summary>
    /// Three of a node's ratios bear on the total, and each may be a whole tolerance out. Over the fleet, most of that cancels.
    /// </summary>
    private const double SingleNodeSlack = 3;

    private const double SweepTolerance = 1e-9;

    /// <summary>Demands to try a decision on, as levels: out of reach at both ends, and all through the range.</summary>
    private static readonly double[] Levels = [-0.2, 0.1, 0.35, 0.6, 0.9, 1.2];

    private readonly HashSet<string> members = [];
    private readonly double[] givenWatts = new double[Levels.Length];
    private readonly SortedDictionary<int, double> wattsByBand = [];
    private ClosedForm[]? closedForms;
    private Offer total;
    private int joined;
    private int left;
    private int decided;

    public CycleTerms Terms => terms;

    public ulong EntryBits { get; private set; }

    public string? CountedTwice { get; private set; }

    /// <summary>Whether a false message may have reached the cycle, which then has no right answer.</summary>
    public bool IsExcused { get; set; }

    public bool IsDecided => decided > 0;

    public void Join(string node, Offer offer, ulong entryBit)
    {
        CountedTwice = members.Add(node) ? CountedTwice : node;
        EntryBits |= entryBit;
        total += offer;
        joined++;
        closedForms = null;
        foreach (var (band, watts) in offer.Bands)
        {
            wattsByBand[band.Key] = wattsByBand.GetValueOrDefault(band.Key) + watts;
        }
    }

    /// <returns>Whether that was the last member.</returns>
    public bool Leave() => ++left == joined;

    /// <returns>The miss, as a share of what is allowed: by this node's ratios alone, and by all members' once all have decided.</returns>
    public double Decide(Outcome outcome)
    {
        decided++;
        if (EntryBits == 0)
        {
            return 0;
        }

        var share = (double)ulong.PopCount(EntryBits) / terms.Entry.Count;
        var tolerance = terms.Solver == SolverKind.Sweep ? SweepTolerance : terms.Tolerance;
        var allowedWatts = (tolerance * (Math.Abs(total.FloorWatts) + total.RangeWatts)) + (Masses.EpsilonWatts * joined);
        var worst = 0.0;
        closedForms ??= [.. Levels.Select(level => new ClosedForm(wattsByBand, Math.Clamp(level, 0, 1) * total.RangeWatts))];
        for (var i = 0; i < Levels.Length; i++)
        {
            var demandWatts = (total.FloorWatts + (Levels[i] * total.RangeWatts)) / share;
            var rightWatts = total.FloorWatts + (Math.Clamp(Levels[i], 0, 1) * total.RangeWatts);
            var ownWatts = outcome.Decision.Ratios.ReferenceWatts(outcome.Offer, demandWatts);
            givenWatts[i] += ownWatts;
            worst = Math.Max(worst, Math.Abs(ownWatts - closedForms[i].ShareOf(outcome.Offer)) / SingleNodeSlack);
            worst = Math.Max(worst, Math.Abs(outcome.Decision.Ratios.ReferenceWatts(total, demandWatts) - rightWatts) / SingleNodeSlack);
            worst = Math.Max(worst, decided == joined ? Math.Abs(givenWatts[i] - rightWatts) : 0);
        }

        return worst / allowedWatts;
    }
}
