using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Check;

/// <summary>Notes on resources whose settings are valid but risky.</summary>
internal static class ResourceAdvice
{
    private const int MaxNamed = 5;

    public static IEnumerable<string> Of(Fleet fleet) => fleet.Nodes
        .SelectMany(node => node.Resources, (node, resource) => (Name: $"{node.Id}/{resource.Name}", Advice: Of(resource)))
        .Where(named => named.Advice is not null)
        .GroupBy(named => named.Advice, named => named.Name)
        .Select(names => $"{Listed([.. names])}: {names.Key}")
        .Concat(NodeLossNotes.Of(fleet));

    private static string? Of(ResourceSpec resource) => resource switch
    {
        { Kind: ResourceKind.Load, MaxWatts: 0 } =>
            "give a load a max_w, the most that it can draw. Without one, a wild reading can drive the fleet to full output.",
        { IsControlled: true } => resource.Converter.Advice,
        _ => null,
    };

    private static string Listed(List<string> names) =>
        string.Join(", ", names.Take(MaxNamed)) + (names.Count > MaxNamed ? $" and {names.Count - MaxNamed} more" : "");
}
