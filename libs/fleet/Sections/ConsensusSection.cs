using Apportion.Consensus;
using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>consensus</c> settings of a fleet file.</summary>
internal static class ConsensusSection
{
    private static readonly ConsensusSettings Defaults = new();

    public static ConsensusSettings Read(Section section) => new()
    {
        Solver = section["solver"]?.Word<SolverKind>() ?? Defaults.Solver,
        Tolerance = section["tolerance"]?.Number(ConsensusSettings.MinTolerance, ConsensusSettings.MaxTolerance) ?? Defaults.Tolerance,
        MaxDelay = section["max_delay"]?.Integer(0, ConsensusSettings.MaxDelayLimit) ?? Defaults.MaxDelay,
        Dispatch = section["dispatch"]?.Word<DispatchMode>() ?? Defaults.Dispatch,

        // An idle link speaks once a second, so a shorter time-out would drop healthy links.
        NeighbourTimeout = section["neighbour_timeout_s"]?.Seconds(2, 600) ?? Defaults.NeighbourTimeout,
    };
}
