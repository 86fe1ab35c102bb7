using Apportion.Consensus;
using Apportion.Consensus.Offers;

namespace Apportion.Contracts;

/// <summary>The sizes beyond which input is refused.</summary>
public static class Limits
{
    /// <summary>Any MQTT payload that a service reads.</summary>
    public const int PayloadBytes = 64 * 1024;

    /// <summary>A payload that a user writes: a demand, a resource update or a fault.</summary>
    public const int CommandBytes = 1024;

    /// <summary>The name of a fleet, a node or a resource.</summary>
    public const int NameLength = 48;

    public const int Nodes = 20_000;
    public const int Neighbours = ConsensusNode.MaxNeighbours;
    public const int ResourcesPerNode = 64;

    /// <summary>The length of a time series: a century.</summary>
    public const int SeriesDays = 36_600;

    /// <summary>The magnitude of any one power: a terawatt is a slip of the unit, never a fleet.</summary>
    public const double Watts = 1e12;

    /// <summary>The magnitude of a cost, in any currency.</summary>
    public const double CostPerKwh = Band.MaxCostPerKwh;
}
