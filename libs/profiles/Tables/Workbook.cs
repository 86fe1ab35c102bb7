using System.Globalization;
using System.IO.Compression;
using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Profiles.Cells;
using ExcelDataReader;

namespace Apportion.Profiles.Tables;

/// <summary>One sheet of an xlsx or xls file, with its dates written as ISO 8601.</summary>
internal static class Workbook
{
    private const int MaxSheetRows = 1 << 20;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static bool Recognises(byte[] content) => content is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Table Open(byte[] content, string? wanted)
    {
        var sheets = TranslateErrors(() => Read(content, wanted));
        var candidates = sheets.FindAll(sheet => sheet.Rows is not null);
        return candidates switch
        {
            [{ Rows: { } rows } sheet] => new($"workbook, sheet {Spelling.Quote(sheet.Name)}", "row", rows),
            [] => throw new BadInputException(
                $"{(wanted is null ? "no sheet looks like a series" : $"there is no sheet {Spelling.Quote(wanted)}")}. "
                + $"Choose with --sheet: {ReadContext.Quoted(sheets.Select(sheet => sheet.Name))}."),
            _ => throw new BadInputException(
                $"several sheets hold a series. Choose with --sheet: {ReadContext.Quoted(candidates.Select(sheet => sheet.Name))}."),
        };
    }

    /// <summary>
    /// Every sheet, with rows for those that may be meant. Opening a sheet is slow, so the first of them is read whole at once.
    /// </summary>
    private static List<(string Name, RowBuffer? Rows)> Read(byte[] content, string? wanted)
    {
        CheckUnpackedSize(content);
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(content));
        var sheets = new List<(string Name, RowBuffer? Rows)>();
        do
        {
            var (name, rows) = (reader.Name ?? "", new RowBuffer());
            ReadRows(reader, rows, untilCount: 100);
            var isCandidate = wanted is null
                ? reader.ResultsCount == 1 || HoldsSeries(rows)
                : name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
            if (isCandidate && sheets.TrueForAll(sheet => sheet.Rows is null))
            {
                ReadRows(reader, rows, untilCount: int.MaxValue);
            }

            sheets.Add((name, isCandidate ? rows : null));
        }
        while (reader.NextResult());
        return sheets;
    }

    private static void CheckUnpackedSize(byte[] content)
    {
        using var archive = content[0] == 0x50 ? new ZipArchive(new MemoryStream(content)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > TimeSeriesReader.MaxBytes)
        {
            throw new BadInputException($"unpacked, the workbook is larger than the limit of {TimeSeriesReader.MaxBytes >> 20} MiB.");
        }
    }

    private static void ReadRows(IExcelDataReader reader, RowBuffer rows, int untilCount)
    {
        // Formatting alone can stretch a sheet to thousands of empty columns.
        var width = Math.Min(reader.FieldCount, TimeSeriesReader.MaxColumns + 1);
        while (rows.Count < untilCount && rows.Lines < MaxSheetRows && reader.Read())
        {
            var used = width;
            while (used > 0 && reader.IsDBNull(used - 1))
            {
                used--;
            }

            rows.Add([.. Enumerable.Range(0, used).Select(column => Text(reader, column))]);
        }
    }

    private static bool HoldsSeries(IEnumerable<Row> rows) => 2 <= rows
        .Select(row => row.Cells[row.Indent..].Select(Cell.KindOf).ToList())
        .Count(kinds => kinds[0] == CellKind.Number || (kinds.Contains(CellKind.Time) && kinds.Skip(1).Any(kind => kind < CellKind.Time)));

    /// <summary>A cell that shows 50 % holds 0.5, unless the sign is only a text in its format.</summary>
    private static string Text(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        double share when reader.GetNumberFormatString(column) is [.., '0' or '#', '%'] or [.., ' ', '%'] =>
            string.Create(CultureInfo.InvariantCulture, $"{share * 100:G15} %"),
        var value => Text(value),
    };

    private static string Text(object? value) => value switch
    {
        // A spreadsheet keeps a time of day as a moment in the first days of its calendar.
        DateTime { Year: <= 1900 } time => Text(time - new DateTime(1899, 12, time.Day == 30 && time.Year == 1899 ? 30 : 31)),
        DateTime time => new DateTime(Rounded(time.Ticks)).ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        TimeSpan span when TimeSpan.FromTicks(Rounded(span.Ticks)) is var clock =>
            string.Create(CultureInfo.InvariantCulture, $"{(long)clock.TotalHours}:{clock:mm\\:ss\\.fff}"),
        _ => Cell.Clean(Convert.ToString(value, CultureInfo.InvariantCulture)),
    };

    /// <summary>Times are stored as fractions of a day, so a column that was filled by adding drifts off the second.</summary>
    private static long Rounded(long ticks)
    {
        var second = (ticks + (TimeSpan.TicksPerSecond / 2)) / TimeSpan.TicksPerSecond * TimeSpan.TicksPerSecond;
        return Math.Abs(second - ticks) < 10 * TimeSpan.TicksPerMillisecond ? second : ticks;
    }

    // The library tells of a damaged file with whichever exception its zip, XML or number parser happened to throw.
    private static T TranslateErrors<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not BadInputException)
        {
            throw new BadInputException(
                "this is a damaged or locked workbook, or an archive. Unpack it, or save it again as xlsx or CSV.",
                error);
        }
    }
}
