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
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static bool Recognises(byte[] content) => content is [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    public static Table Open(byte[] content, string? wanted)
    {
        var names = Guard(() => SheetNames(content));
        var candidates = wanted is null
            ? names.Where(name => names.Count == 1 || HoldsSeries(Rows(content, name))).ToList()
            : names.FindAll(name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase));
        return candidates switch
        {
            [var name] => new($"workbook, sheet {Spelling.Quote(name)}", "row", Rows(content, name)),
            [] => throw new BadInputException(
                $"{(wanted is null ? "no sheet looks like a series" : $"there is no sheet {Spelling.Quote(wanted)}")}. "
                + $"Choose with --sheet: {ReadContext.Quoted(names)}."),
            _ => throw new BadInputException($"several sheets hold a series. Choose with --sheet: {ReadContext.Quoted(candidates)}."),
        };
    }

    private static bool HoldsSeries(IEnumerable<Row> rows) =>
        rows.Take(100).Count(row => Cell.KindOf(row[row.Indent]) == CellKind.Number || (HasTime(row) && row.Cells.Any(IsNumber))) >= 2;

    private static bool HasTime(Row row) => row.Cells.Any(cell => Cell.KindOf(cell) == CellKind.Time);

    private static bool IsNumber(string cell) => Cell.KindOf(cell) == CellKind.Number;

    private static List<string> SheetNames(byte[] content)
    {
        if (content[0] == 0x50)
        {
            using var archive = new ZipArchive(new MemoryStream(content));
            if (archive.Entries.Sum(entry => (double)entry.Length) > SeriesReader.MaxBytes)
            {
                throw new BadInputException($"unpacked, the workbook is larger than the limit of {SeriesReader.MaxBytes >> 20} MiB.");
            }
        }

        using var reader = ExcelReaderFactory.CreateReader(new MemoryStream(content));
        var names = new List<string>();
        do
        {
            names.Add(reader.Name ?? "");
        }
        while (reader.NextResult());
        return names;
    }

    private static IEnumerable<Row> Rows(byte[] content, string sheet)
    {
        using var reader = Guard(() => ExcelReaderFactory.CreateReader(new MemoryStream(content)));
        while ((reader.Name ?? "") != sheet && Guard(reader.NextResult))
        {
            // Passes over the sheets before it.
        }

        Row.CheckWidth(reader.FieldCount);
        for (var line = 1; line <= SeriesReader.MaxRows && Guard(reader.Read); line++)
        {
            var row = new Row(line, Guard(() => Enumerable.Range(0, reader.FieldCount).Select(column => Text(reader.GetValue(column))).ToArray()));
            if (!row.IsBlank)
            {
                yield return row;
            }
        }
    }

    private static string Text(object? value) => value switch
    {
        // A spreadsheet keeps a time of day as a moment in the first days of its calendar.
        DateTime { Year: <= 1900 } time => Text(time - new DateTime(1899, 12, time.Day == 30 && time.Year == 1899 ? 30 : 31)),
        DateTime time => new DateTime(Rounded(time.Ticks)).ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture),
        TimeSpan span when TimeSpan.FromTicks(Rounded(span.Ticks)) is var clock =>
            string.Create(CultureInfo.InvariantCulture, $"{(long)clock.TotalHours}:{clock:mm\\:ss\\.fff}"),
        _ => Cell.Tidy(Convert.ToString(value, CultureInfo.InvariantCulture)),
    };

    /// <summary>Times are stored as fractions of a day, so a column that was filled by adding drifts off the second.</summary>
    private static long Rounded(long ticks)
    {
        var second = (ticks + (TimeSpan.TicksPerSecond / 2)) / TimeSpan.TicksPerSecond * TimeSpan.TicksPerSecond;
        return Math.Abs(second - ticks) < 10 * TimeSpan.TicksPerMillisecond ? second : ticks;
    }

    // The library tells of a damaged file with whichever exception its zip, XML or number parser happened to throw.
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not BadInputException)
        {
            throw new BadInputException("this is a damaged or locked workbook, or an archive. Unpack it, or save it again as xlsx or CSV.", error);
        }
    }
}
