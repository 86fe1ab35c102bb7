using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The entries of <c>faults</c>, each of which names either links or a node.</summary>
internal static class FaultSection
{
    /// <param name="neighbours">Those of each node, if they are known.</param>
    public static (FaultSpec[] OnLinks, NodeFault[] OnNodes) Read(
        Field? list, DeclaredNodes declaredNodes, Dictionary<string, IReadOnlyList<string>>? neighbours)
    {
        var entries = (list?.Items() ?? []).Select(item => item.Section<object>(section => section["node"] is { } node
            ? ReadNodeFault(section, node, declaredNodes)
            : ReadLinkFault(section, declaredNodes, neighbours))).ToList();

        // The last entry that matches a link counts. A fault with times goes last, or one for the whole run could hide it.
        return ([.. entries.OfType<FaultSpec>().OrderBy(fault => !fault.Period.IsAlways)], [.. entries.OfType<NodeFault>()]);
    }

    private static FaultSpec ReadLinkFault(
        Section section, DeclaredNodes declaredNodes, Dictionary<string, IReadOnlyList<string>>? neighbours)
    {
        section.OnlyIf(false, "kind", "it says how a node goes down, and this entry names no 'node'");
        var link = ReadLink(section.Required("link", "\"*\""), declaredNodes, neighbours);
        return ReadLinkKeys(section, link) with { Period = ReadPeriod(section) };
    }

    private static FaultSpec ReadLinkKeys(Section section, string? link) =>
        FaultKeys.Read(link, (key, max) => section[key]?.Number(0, max), key => section[key]?.Flag());

    private static NodeFault? ReadNodeFault(Section section, Field node, DeclaredNodes declaredNodes)
    {
        section.RefuseUnread(
            Section.KeysReadBy(keys => ReadLinkKeys(keys, link: null)).Append("link"),
            "it is for links, and this entry takes a node down. An entry with 'link: a/*' acts on all the links of node a");
        var kind = section["kind"]?.Word<NodeFaultKind>() ?? NodeFaultKind.Stop;
        var period = ReadPeriod(section);
        return node.Text() is { } id && declaredNodes.Check(node, id) ? new(id, kind, period) : null;
    }

    private static FaultPeriod ReadPeriod(Section section) =>
        FaultKeys.ReadPeriod((key, max) => section[key]?.Seconds(0, max), (key, reason) => section[key]?.Report(reason));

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
