using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Check;

/// <summary>Warns of generators that would burn fuel when their owner expects them to stand still.</summary>
internal static class UnitAdvice
{
    private const int MaxNamed = 10;
    private const int LastResortTier = 4;

    public static IEnumerable<string> Of(Fleet fleet)
    {
        var generators = fleet.Nodes
            .SelectMany(node => node.Resources, (node, resource) => (Name: $"{node.Id}/{resource.Name}", Spec: resource))
            .Where(resource => resource.Spec.Kind == ResourceKind.Generator)
            .ToList();
        foreach (var (name, spec) in generators.Where(generator => generator.Spec.MinWatts > 0).Take(MaxNamed))
        {
            yield return $"The generator {name} can never stop: min_w says that it must run, even with no demand. "
                + $"If it may be off, write 'on_min_w: {spec.MinWatts}' in place of min_w.";
        }

        var isSelfConsumption = fleet.StandingDemand is { IsSelfConsumption: true };
        var beforeGrid = generators.Where(generator => isSelfConsumption && generator.Spec.SupplyTier < LastResortTier);
        foreach (var (name, _) in beforeGrid.Take(MaxNamed))
        {
            yield return $"Self-consumption would run the generator {name} before it imports from the grid. "
                + "With 'priority: 4' it runs only to keep the import limit.";
        }
    }
}
