using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>One entry of <c>faults</c>.</summary>
internal static class FaultSection
{
    public static FaultSpec? Read(Field item, Roster roster) => item.Section(section =>
        FaultKeys.Read(
            ReadLink(section.Required("link", "\"*\""), roster), (key, max) => section[key]?.Number(0, max), key => section[key]?.Flag()));

    private static string? ReadLink(Field? field, Roster roster)
    {
        if (field?.Text() is not { } link)
        {
            return null;
        }

        if (FaultKeys.NodesOf(link) is not { } nodes)
        {
            field.Report(FaultKeys.NotALink(link));
            return null;
        }

        return nodes.All(node => roster.Check(field, node)) ? link : null;
    }
}
