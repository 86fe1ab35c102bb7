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
        var sheets = TranslateErrors(() => ReadXlsx(content) ?? ReadAny(content));
        var candidates = sheets.FindAll(sheet => wanted is null
            ? sheets.Count == 1 || HoldsSeries(sheet.Rows.Take(100))
            : sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        return candidates switch
        {
            [var sheet] => new($"workbook, sheet {Spelling.Quote(sheet.Name)}", "row", sheet.Rows) { Caveat = sheet.Caveat },
            [] => throw new BadInputException(
                $"{(wanted is null ? "no sheet looks like a series" : $"there is no sheet {Spelling.Quote(wanted)}")}. "
                + $"Choose with --sheet: {ReadContext.Quoted(sheets.Select(sheet => sheet.Name))}."
                + string.Concat(sheets.Select(sheet => sheet.Caveat()).OfType<string>().Take(1).Select(caveat => $" {caveat}"))),
            _ => throw new BadInputException(
                $"several sheets hold a series. Choose with --sheet: {ReadContext.Quoted(candidates.Select(sheet => sheet.Name))}."),
        };
    }

    /// <summary>A cell that shows 50 % holds 0.5, unless the sign is only a text in its format.</summary>
    public static bool ShowsPercent(string? format) => format is [.., '0' or '#', '%'] or [.., ' ', '%'];

    /// <summary>A cell that holds 4500 shows 4.5 if its format ends in a comma, and its heading speaks of what is shown.</summary>
    public static bool ShowsThousands(string? format) => format is [.., '0' or '#', ','];

    public static string ThousandsText(double number) => (number / 1000).ToString(CultureInfo.InvariantCulture);

    public static string PercentText(double share) => string.Create(CultureInfo.InvariantCulture, $"{share * 100:G15} %");

    public static string Text(DateTime time)
    {
        var rounded = new DateTime(Rounded(time.Ticks));
        return rounded.ToString(rounded.Millisecond == 0 ? "s" : "yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);
    }

    public static string Text(TimeSpan span)
    {
        var clock = TimeSpan.FromTicks(Rounded(span.Ticks));
        return string.Create(CultureInfo.InvariantCulture, $"{(long)clock.TotalHours}:{clock:mm\\:ss\\.fff}");
    }

    private static List<Sheet>? ReadXlsx(byte[] content)
    {
        using var archive = content[0] == 0x50 ? new ZipArchive(new MemoryStream(content)) : null;
        if (archive?.Entries.Sum(entry => (double)entry.Length) > TimeSeriesReader.MaxBytes)
        {
            throw new BadInputException($"unpacked, the workbook is larger than the limit of {TimeSeriesReader.MaxBytes >> 20} MiB.");
        }

        return archive is null ? null : XlsxFile.Sheets(archive);
    }

    private static List<Sheet> ReadAny(byte[] content)
    {
        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(content));
        var sheets = new List<Sheet>();
        do
        {
            sheets.Add(new(reader.Name ?? "") { Rows = ReadRows(reader) });
        }
        while (reader.NextResult());
        return sheets;
    }

    private static List<Row> ReadRows(IExcelDataReader reader)
    {
        // Formatting alone can stretch a sheet to thousands of empty columns.
        var width = Math.Min(reader.FieldCount, TimeSeriesReader.MaxColumns + 1);
        var rows = new List<Row>();
        var cellCount = 0L;
        for (var line = 1; line <= MaxSheetRows && reader.Read(); line++)
        {
            var used = width;
            while (used > 0 && reader.IsDBNull(used - 1))
            {
                used--;
            }

            Row.CheckWidth(used);
            Table.CheckSize(cellCount += used);
            rows.Add(new(line, [.. Enumerable.Range(0, used).Select(column => Text(reader, column))]));
        }

        return rows.FindAll(row => !row.IsBlank);
    }

    private static bool HoldsSeries(IEnumerable<Row> rows) => 2 <= rows
        .Select(row => row.Cells[row.Indent..].Select(Cell.KindOf).ToList())
        .Count(kinds => kinds[0] == CellKind.Number || (kinds.Contains(CellKind.Time) && kinds.Skip(1).Any(kind => kind < CellKind.Time)));

    private static string Text(IExcelDataReader reader, int column) => reader.GetValue(column) switch
    {
        double share when ShowsPercent(reader.GetNumberFormatString(column)) => PercentText(share),
        double number when ShowsThousands(reader.GetNumberFormatString(column)) => ThousandsText(number),

        // A spreadsheet keeps a time of day as a moment in the first days of its calendar.
        DateTime { Year: <= 1900 } time => Text(time.TimeOfDay),
        DateTime time => Text(time),
        TimeSpan span => Text(span),
        var value => Cell.Clean(Convert.ToString(value, CultureInfo.InvariantCulture)),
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
