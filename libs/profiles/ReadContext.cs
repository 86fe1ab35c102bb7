using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;

namespace Apportion.Profiles;

/// <summary>What every stage of one reading shares: what the user said, and what the user is to be told.</summary>
/// <param name="RowWord">What the file's rows are called: line, row or record.</param>
internal sealed record ReadContext(ReadingOptions Options, SeriesUse Use, string RowWord)
{
    private const int MaxListed = 12;

    public List<string> Notes { get; init; } = [];

    /// <summary>The zone of dates for which neither the file nor the user names one.</summary>
    public TimeZoneInfo? DefaultZone { get; init; }

    public bool IsDemand => Use is SeriesUse.Schedule or SeriesUse.Signal;

    public static string List(IEnumerable<string> candidates)
    {
        var all = candidates.ToList();
        return string.Join(", ", all.Take(MaxListed)) + (all.Count > MaxListed ? $" and {all.Count - MaxListed} more" : "");
    }

    public static string Quoted(IEnumerable<string> candidates) => List(candidates.Select(Spelling.Quote));

    public string At(int line) => $"{RowWord} {line}";
}
