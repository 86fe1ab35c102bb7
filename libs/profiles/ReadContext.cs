using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Profiles;

/// <summary>What every stage of one reading shares: what the user said, and what the user is to be told.</summary>
internal sealed record ReadContext(ReadingOptions Options, SeriesUse Use)
{
    private const int MaxListed = 12;

    public List<string> Notes { get; init; } = [];

    /// <summary>What the file's rows are called: line, row or record.</summary>
    public string RowWord { get; init; } = "line";

    /// <summary>The zone of dates for which neither the file nor the user names one.</summary>
    public TimeZoneInfo? DefaultZone { get; init; }

    /// <summary>The kind of resource whose profile this is, if it is one.</summary>
    public ResourceKind? Resource { get; init; }

    public bool IsDemand => Use is SeriesUse.Schedule or SeriesUse.Signal;

    public static string List(IEnumerable<string> candidates)
    {
        var all = candidates.ToList();
        return string.Join(", ", all.Take(MaxListed)) + (all.Count > MaxListed ? $" and {all.Count - MaxListed} more" : "");
    }

    public static string Quoted(IEnumerable<string> candidates) => List(candidates.Select(Spelling.Quote));

    public string At(int line) => $"{RowWord} {line}";
}
