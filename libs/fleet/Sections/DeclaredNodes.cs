using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The nodes that a fleet file declares, against which its other mentions of nodes are checked.</summary>
internal sealed class DeclaredNodes
{
    private readonly HashSet<string> ids;
    private readonly Problems problems;

    public DeclaredNodes(Field? nodes, Problems problems)
    {
        var entries = nodes?.Entries();
        if (entries is { Count: 0 or > Limits.Nodes })
        {
            nodes?.Report($"there are {entries.Count}. Give from 1 to {Limits.Nodes} nodes.");
            entries = null;
        }

        Entries = entries ?? [];
        ids = [.. Entries.Select(entry => entry.Key)];
        this.problems = problems;
        NameRules.CheckKeys(Entries);
        Entries.FirstOrDefault(entry => entry.Key.Equals(Names.Fleet, StringComparison.OrdinalIgnoreCase))
            ?.Report($"no node may have this name, which stands for the whole fleet in series such as {Names.Fleet}/demand_w. Rename it.");
    }

    public IReadOnlyList<Field> Entries { get; }

    /// <summary>The distinct nodes in a list, or null when one of them is unknown.</summary>
    public IReadOnlyList<string>? Resolve(Field? list)
    {
        var named = (list?.Items() ?? []).Select(item => item.Text() is { } id && Check(item, id) ? id : null).ToList();
        return named.Contains(null) ? null : [.. named.OfType<string>().Distinct()];
    }

    public bool Check(Field mention, string id)
    {
        var isKnown = ids.Contains(id);

        // Without any nodes every mention is unknown, and the one cause is reported already.
        if (!isKnown && ids.Count > 0 && !problems.IsFull)
        {
            mention.Report($"there is no node {Spelling.Quote(id)} under 'nodes'. {Spelling.Suggest(id, ids)}");
        }

        return isKnown;
    }
}
