using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Check;

/// <summary>Says what real devices do when their node dies, and which maps nobody has tried.</summary>
internal static class NodeLossNotes
{
    private const int MaxNamed = 10;

    public static IEnumerable<string> Of(Fleet fleet)
    {
        var devices = fleet.Nodes
            .SelectMany(node => node.Resources, (node, resource) => (Name: $"{node.Id}/{resource.Name}", Resource: resource))
            .Where(device => device.Resource is { IsControlled: true, Converter.Traits.IsSimulated: false })
            .ToList();
        foreach (var alike in devices.GroupBy(device => Describe(device.Resource.Converter), device => device.Name))
        {
            yield return $"{NamesOf([.. alike])}: when its node dies, the device {alike.Key}.";
        }

        if (devices.FindAll(device => device.Resource.Map() is { IsTriedOnHardware: false }) is [_, ..] untried)
        {
            yield return $"{NamesOf(untried.ConvertAll(device => device.Name))}: the map has not been tried on hardware. "
                + "See what it reads and would write with 'apportion probe --map'.";
        }
    }

    /// <summary>The end of a sentence that begins "When its node dies, it".</summary>
    public static string Describe(ConverterSpec spec) => spec.Traits.WhenNodeDies switch
    {
        NodeLoss.Stops => $"goes to its safe state, taken to be 0 W, within {spec.Hold.TotalSeconds} s",
        NodeLoss.OwnControl => $"goes back to its own control within {spec.Hold.TotalSeconds} s",
        NodeLoss.KeepsReference => "keeps its last reference",
        _ => "does what its revert timer says, which 'apportion probe' shows",
    };

    private static string NamesOf(List<string> names) =>
        string.Join(", ", names.Take(MaxNamed)) + (names.Count > MaxNamed ? $" and {names.Count - MaxNamed} more" : "");
}
