using Apportion.Contracts.Text;

namespace Apportion.Profiles.Tables;

/// <summary>One sheet of a workbook.</summary>
internal sealed class Sheet(string name)
{
    public string Name => name;

    public IEnumerable<Row> Rows { get; set; } = [];

    /// <summary>Of the rows read so far, the first with a formula and no result. Programs that cannot calculate write such cells.</summary>
    public int? UncalculatedRow { get; set; }

    public string? Caveat() => UncalculatedRow is { } row
        ? $"Formulas have no stored value, first in row {row} of {Spelling.Quote(name)}, and are read as empty. "
            + "Open the workbook in a spreadsheet and save it, so that they are calculated."
        : null;
}
