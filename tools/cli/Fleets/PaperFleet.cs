using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Fleets;

/// <summary>The paper's six nodes: examples/paper/fleet.yaml, built into the tool.</summary>
internal static class PaperFleet
{
    public static string Text
    {
        get
        {
            using var reader = new StreamReader(typeof(PaperFleet).Assembly.GetManifestResourceStream("paper.yaml")!);
            return reader.ReadToEnd();
        }
    }

    public static Fleet Load() => FleetFile.Parse(Text, "paper.yaml");
}
