using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using Apportion.Profiles.Layouts;
using Apportion.Profiles.Tables;

namespace Apportion.Profiles.Readings;

/// <summary>Keeps the rows of one sensor or site, and notices when a file holds several and none was chosen.</summary>
internal sealed class EntityFilter(Layout layout)
{
    private const int MaxNames = 1000;

    /// <summary>A row may need two labels to place it, such as a customer and a channel.</summary>
    private readonly string[] wantedParts = layout.Entity?.Split(',', StringSplitOptions.TrimEntries) ?? [];
    private readonly string[] alternatives = layout.Entity?.Split('+', StringSplitOptions.TrimEntries) ?? [];

    /// <summary>A name that no label has whole may be a part: "Offtake" means both "Offtake Day" and "Offtake Night".</summary>
    private readonly HashSet<string> wholeNames = new(layout.Labels.SelectMany(label => label.Sample), StringComparer.OrdinalIgnoreCase);
    private readonly Label[] labels = [.. layout.Labels.Select(column => new Label(column))];
    private readonly HashSet<string> otherNames = [];
    private readonly bool hasNumberedLabels = layout.Labels.Any(column => column.Kind == CellKind.Number);
    private Timestamp? first;
    private Timestamp previous;

    public bool Accept(Row row, Timestamp stamp)
    {
        if (layout.Entity is { } wanted && !IsWanted(row, wanted))
        {
            otherNames.UnionWith(labels.Where(_ => otherNames.Count < MaxNames).Select(label => row[label.Column.Index]));
            return false;
        }

        // A status column changes too, but time does not stand still or start again when it does.
        var timeRepeats = !layout.Time.IsAbsent && first is not null && (stamp == previous || stamp == first);
        foreach (var label in labels)
        {
            label.See(row[label.Column.Index], timeRepeats);
        }

        (first, previous) = (first ?? stamp, stamp);
        return true;
    }

    public void Check()
    {
        if (layout.Entity is { } wanted && first is null)
        {
            throw new BadInputException(
                $"no row belongs to {Spelling.Quote(wanted)}. "
                + (otherNames.Count > 0 ? $"Choose with --entity: {ReadContext.Quoted(otherNames)}." : "Leave out --entity."));
        }

        if (Array.Find(labels, label => label.SeparatesSeries) is { } mixed)
        {
            var names = mixed.Names.Select(name => layout.Entity is null || Vocabulary.HasPhrase(name, layout.Entity)
                ? name
                : $"{layout.Entity},{name}");
            throw new BadInputException(
                $"it holds several series, told apart by {mixed.Column.Quoted}. Choose with --entity: {ReadContext.Quoted(names)}. "
                + "Names joined with + are added, as tariffs must be.");
        }
    }

    private bool IsWanted(Row row, string wanted) =>
        Has(row, wanted)
        || (wantedParts.Length > 1 && wantedParts.All(part => Has(row, part)))
        || (alternatives.Length > 1 && alternatives.Any(name => name.Length > 0 && Has(row, name)));

    private bool Has(Row row, string name)
    {
        // A number that names a site also turns up as an hour or a flag in the rows of others.
        if (hasNumberedLabels && Number.Parse(name) is not null)
        {
            return layout.Keys.Any(key => row[key.Index] == name);
        }

        for (var column = 0; column < row.Cells.Length; column++)
        {
            if (column != layout.Value.Index && row.Cells[column].Equals(name, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return wantedParts.Contains(name) && !wholeNames.Contains(name)
            && labels.Any(label => Vocabulary.HasPhrase(row[label.Column.Index], name));
    }

    private sealed class Label(Column column)
    {
        private string? current;
        private int rows;
        private int changes;
        private int changesAtSameTime;

        public Column Column => column;

        public HashSet<string> Names { get; } = new(StringComparer.OrdinalIgnoreCase);

        public bool SeparatesSeries => Names.Count > 1 && (Layout.NamesEntities(column) || NamesRecur || 3 * changesAtSameTime >= changes);

        /// <summary>A bare "name" or "id" may name each row, but then few rows share one.</summary>
        private bool NamesRecur => column.TitleIs(Vocabulary.Identifier()) && Names.Count < MaxNames && rows >= 3 * Names.Count;

        public void See(string name, bool timeRepeats)
        {
            rows += name.Length > 0 ? 1 : 0;
            if (name != current && name.Length > 0)
            {
                changes += current is null ? 0 : 1;
                changesAtSameTime += timeRepeats ? 1 : 0;
                current = name;
                if (Names.Count < MaxNames)
                {
                    Names.Add(name);
                }
            }
        }
    }
}
