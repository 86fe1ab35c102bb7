using Apportion.Cli.Fleets;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Reproducing;

/// <summary>The settings of the paper's experiment.</summary>
internal static class PaperSetup
{
    public const double DemandWatts = 7000;
    public const int Diameter = 3;
    public const int MaxDelay = 3;

    /// <summary>The paper saw delays of up to 3 s and does not give their spread. The loss is our addition.</summary>
    public static FaultSpec Links { get; } = new("*", DelayMs: 10, JitterMs: 20, Loss: 0.05, Late: 0.01, LateMs: 3000);

    /// <summary>The paper's fleet under the paper's own rules: a pinned diameter, dispatch after a cycle, and PV never curtailed.</summary>
    public static Fleet Fleet { get; } = WithPapersRules(PaperFleet.Load());

    private static Fleet WithPapersRules(Fleet fleet) => fleet with
    {
        Consensus = fleet.Consensus with { PinnedDiameter = Diameter, MaxDelay = MaxDelay, Dispatch = DispatchMode.AfterCycle },
        Faults = [Links],
        Nodes = [.. fleet.Nodes.Select(node => node with { Resources = [.. node.Resources.Select(it => it with { Curtail = false })] })],
    };
}
