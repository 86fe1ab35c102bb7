namespace Apportion.Contracts.Fleets;

/// <summary>One site: the paper's local inverter system.</summary>
public sealed record NodeSpec
{
    public required string Id { get; init; }

    /// <summary>Every link of this node, at whichever end the file names it.</summary>
    public IReadOnlyList<string> Neighbours { get; init; } = [];

    /// <summary>Its own broker in the mesh; without one it uses the site broker.</summary>
    public BrokerSpec? Broker { get; init; }

    /// <summary>The most that the node's own connection may export, as a magnitude. Null for no limit.</summary>
    public double? ExportLimitWatts { get; init; }

    /// <summary>The most that the node's own connection may import, as a magnitude. Null for no limit.</summary>
    public double? ImportLimitWatts { get; init; }

    public IReadOnlyList<ResourceSpec> Resources { get; init; } = [];

    /// <summary>The most that it exports without a demand.</summary>
    public double MaxFallbackWatts => Resources.Sum(resource => resource.MaxFallbackWatts);
}
