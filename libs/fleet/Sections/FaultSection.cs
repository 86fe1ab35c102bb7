using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>One entry of <c>faults</c>.</summary>
internal static class FaultSection
{
    /// <param name="neighbours">Those of each node, if they are known.</param>
    public static FaultSpec? Read(Field item, DeclaredNodes declaredNodes, Dictionary<string, IReadOnlyList<string>>? neighbours) =>
        item.Section(section => FaultKeys.Read(
            ReadLink(section.Required("link", "\"*\""), declaredNodes, neighbours),
            (key, max) => section[key]?.Number(0, max),
            key => section[key]?.Flag()));

    private static string? ReadLink(Field? field, DeclaredNodes declaredNodes, Dictionary<string, IReadOnlyList<string>>? neighbours)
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

        if (nodes.All(node => declaredNodes.Check(field, node)) && nodes is [var a, var b] && neighbours?[a].Contains(b) == false)
        {
            field.Report($"{Spelling.Quote(a)} and {Spelling.Quote(b)} are not neighbours, so this would do nothing. Name a link.");
        }

        return link;
    }
}
