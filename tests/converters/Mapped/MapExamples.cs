namespace Apportion.Converters.Tests.Mapped;

/// <summary>Resources as a fleet file gives them.</summary>
internal static class MapExamples
{
    /// <summary>So that a test need not wait out the pace of a real device.</summary>
    public const string Quick = "min_interval_s: 0";

    public static ResourceSpec Battery(string converter, string name = "store") =>
        Resource($"kind: battery, min_w: -2500, max_w: 2500, converter: {{ {converter} }}", name);

    public static ResourceSpec Resource(string keys, string name) =>
        FleetFile.Parse($"fleet: lab\nnodes:\n  n1:\n    resources:\n      {name}: {{ {keys} }}\n", "fleet.yaml").Nodes[0].Resources[0];
}
