using Apportion.Contracts;

namespace Apportion.Profiles.Tables;

/// <summary>A file of any kind as rows of text, with its blank rows left out.</summary>
/// <param name="Rows">Those of a text file are read afresh each time that they are enumerated, so that it is never held as cells.</param>
internal sealed record Table(string Format, string RowWord, IEnumerable<Row> Rows)
{
    /// <summary>Lines from outside the rows, such as a legend, that may state a unit.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>What separates the cells of a text file.</summary>
    public char? Separator { get; init; }

    /// <summary>Why the rows and columns are not those of the file, if they are not.</summary>
    public string? Rearrangement { get; init; }

    /// <summary>What the rows that were read so far lack, if anything. It may be the true cause of a refusal.</summary>
    public Func<string?> Caveat { get; init; } = () => null;

    /// <summary>A few bytes of a workbook or of JSON can stand for many empty cells, so those have a limit of their own.</summary>
    public static void CheckSize(long cells)
    {
        const int MaxCells = 40_000_000;
        if (cells > MaxCells)
        {
            throw new BadInputException($"it has more than the limit of {MaxCells:N0} cells. Export fewer columns, or CSV.");
        }
    }

    public static Table Open(byte[] content, string? sheet)
    {
        var table = AsWritten(content, sheet);
        return Nem12.Rearrange(table) ?? Transposition.Rearrange(table) ?? MergedDates.Fill(table) ?? DateRows.Join(table) ?? table;
    }

    private static Table AsWritten(byte[] content, string? sheet)
    {
        if (Workbook.Recognises(content))
        {
            return Workbook.Open(content, sheet);
        }

        var text = new TextFile(content);
        if (JsonRecords.Recognises(text))
        {
            return JsonRecords.Open(text, sheet);
        }

        return sheet is null ? DelimitedText.Open(text) : throw new BadInputException("a text file has no sheets. Leave out --sheet.");
    }
}

internal sealed record Row(int Line, string[] Cells)
{
    public bool IsBlank => Array.TrueForAll(Cells, cell => cell.Length == 0);

    /// <summary>A spreadsheet's errors, such as #N/A and #DIV/0!, only look like one.</summary>
    public bool IsComment =>
        this[0] is ['#', ..] and not ("#N/A" or "#NV" or [_, _, >= 'A' and <= 'Z', .., '!' or '?']) or ['/', '/', ..] or ['%', ' ', ..];

    /// <summary>The index of the first cell with anything in it.</summary>
    public int Indent => Math.Max(0, Array.FindIndex(Cells, cell => cell.Length > 0));

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public static void CheckWidth(int cells)
    {
        if (cells > TimeSeriesReader.MaxColumns)
        {
            throw new BadInputException($"a row has more than the limit of {TimeSeriesReader.MaxColumns} columns.");
        }
    }
}
