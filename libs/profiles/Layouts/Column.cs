using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Layouts;

/// <summary>One column, as far as its headings and its first rows show it.</summary>
internal sealed record Column
{
    public required int Index { get; init; }

    /// <summary>The heading that tells it from the others, or empty.</summary>
    public required string Title { get; init; }

    /// <summary>Every cell above it, the title among them.</summary>
    public required IReadOnlyList<string> Headings { get; init; }

    /// <summary>Its first cells, without the empty ones.</summary>
    public required IReadOnlyList<string> Sample { get; init; }

    /// <summary>What most of <see cref="Sample"/> holds.</summary>
    public required CellKind Kind { get; init; }

    public SeriesUnit? Unit { get; init; }

    /// <summary>A stated unit that is neither power nor energy.</summary>
    public string? OtherUnit { get; init; }

    public string Name => Title.Length > 0 ? Title : $"column {Index + 1}";

    public string Quoted => Title.Length > 0 ? Spelling.Quote(Title) : Name;

    public IEnumerable<Timestamp> Times => Sample.Select(cell => TimestampParser.Parse(cell)).OfType<Timestamp>();

    public IEnumerable<double> Numbers => Sample.Select(cell => Number.Parse(cell)).OfType<Number>().Select(number => number.Value);
}
