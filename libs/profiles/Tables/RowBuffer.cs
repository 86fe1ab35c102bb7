using System.Collections;
using Apportion.Contracts;

namespace Apportion.Profiles.Tables;

/// <summary>
/// The rows of a file that is too slow to read twice. A few bytes of it can stand for many empty cells, so they have a limit.
/// </summary>
internal sealed class RowBuffer : IEnumerable<Row>
{
    private const int MaxCells = 40_000_000;

    private readonly List<Row> rows = [];
    private int heldCells;

    /// <summary>How many rows were added, the blank ones too.</summary>
    public int Lines { get; private set; }

    public static void CheckSize(long cells)
    {
        if (cells > MaxCells)
        {
            throw new BadInputException($"it has more than the limit of {MaxCells:N0} cells. Export fewer columns, or CSV.");
        }
    }

    public void Add(string[] cells)
    {
        Row.CheckWidth(cells.Length);
        CheckSize(heldCells += cells.Length);
        if (new Row(++Lines, cells) is { IsBlank: false } row)
        {
            rows.Add(row);
        }
    }

    public IEnumerator<Row> GetEnumerator() => rows.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
