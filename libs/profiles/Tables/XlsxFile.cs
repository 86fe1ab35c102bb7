using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using Apportion.Contracts;
using Apportion.Profiles.Cells;

namespace Apportion.Profiles.Tables;

/// <summary>Reads the sheets of an xlsx file as spreadsheets write it. The library that reads all others takes twice as long.</summary>
internal sealed partial class XlsxFile
{
    private static readonly SearchValues<char> TimeLetters = SearchValues.Create("ymdhsYMDHS");

    private readonly List<string> sharedStrings = [];
    private readonly List<NumberKind> formats;
    private readonly DateTime epoch;

    private XlsxFile(XDocument workbook, XDocument? styles, byte[] strings)
    {
        var isFrom1904 = Named(workbook, "workbookPr").Any(properties => Value(properties, "date1904") is "1" or "true");
        epoch = isFrom1904 ? new(1904, 1, 1) : new(1899, 12, 30);
        var custom = Named(styles, "numFmt").ToLookup(format => Value(format, "numFmtId"), format => Value(format, "formatCode"));
        formats =
        [
            .. from style in Named(styles, "cellXfs").Elements()
               let id = Value(style, "numFmtId")
               select KindOfFormat(custom[id].FirstOrDefault() ?? BuiltInFormat(id)),
        ];
        for (var tags = new XmlScanner(strings); tags.Next();)
        {
            if (tags.Opens && tags.Name.SequenceEqual("si"u8))
            {
                sharedStrings.Add(tags.Closes ? "" : RichText(tags, "si"u8));
            }
        }
    }

    private enum NumberKind
    {
        Plain,
        Share,
        Thousands,
        Time,
        Duration,
    }

    /// <summary>Null for a file that is laid out in any other way.</summary>
    public static List<Sheet>? Sheets(ZipArchive archive)
    {
        if (Load(archive, "xl/workbook.xml") is not { } workbook || Load(archive, "xl/_rels/workbook.xml.rels") is not { } relations)
        {
            return null;
        }

        var targets = Named(relations, "Relationship").ToLookup(relation => Value(relation, "Id"), relation => Value(relation, "Target"));
        var sheets = Named(workbook, "sheet")
            .Select(each => (Sheet: new Sheet(Value(each, "name")), Xml: Unpack(archive, targets[Value(each, "id")].FirstOrDefault(""))))
            .ToList();
        var strings = Unpack(archive, "sharedStrings.xml") ?? [];
        if (!XmlScanner.CanScan(strings) || !sheets.TrueForAll(sheet => IsWholeSheet(sheet.Xml)))
        {
            return null;
        }

        var file = new XlsxFile(workbook, Load(archive, "xl/styles.xml"), strings);
        sheets.ForEach(each => each.Sheet.Rows = file.Rows(each.Xml!, each.Sheet));
        return sheets.ConvertAll(each => each.Sheet);
    }

    private static bool IsWholeSheet(byte[]? xml) =>
        xml is not null && XmlScanner.CanScan(xml) && xml.AsSpan().TrimEnd(" \r\n"u8).EndsWith("worksheet>"u8);

    private static byte[]? Unpack(ZipArchive archive, string target)
    {
        if (archive.GetEntry(target.StartsWith('/') ? target[1..] : $"xl/{target}") is not { } entry)
        {
            return null;
        }

        using var stream = entry.Open();
        var bytes = GC.AllocateUninitializedArray<byte>((int)entry.Length);
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static XDocument? Load(ZipArchive archive, string path)
    {
        using var stream = archive.GetEntry(path)?.Open();
        return stream is null ? null : XDocument.Load(System.Xml.XmlReader.Create(stream));
    }

    private static IEnumerable<XElement> Named(XDocument? document, string name) =>
        document?.Descendants().Where(element => element.Name.LocalName == name) ?? [];

    private static string Value(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value ?? "";

    private static string BuiltInFormat(string id) => int.Parse($"0{id}", CultureInfo.InvariantCulture) switch
    {
        9 or 10 => "0%",
        46 => "[h]",
        (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58) => "h",
        _ => "",
    };

    private static NumberKind KindOfFormat(string format)
    {
        if (Workbook.ShowsPercent(format))
        {
            return NumberKind.Share;
        }

        if (Workbook.ShowsThousands(format))
        {
            return NumberKind.Thousands;
        }

        // Letters beside the place of a digit are a unit, as in 0.000 kWh.
        var symbols = Literals().Replace(format, "").AsSpan();
        if (!symbols.ContainsAny(TimeLetters) || symbols.ContainsAny('0', '#'))
        {
            return NumberKind.Plain;
        }

        return symbols.Contains('[') ? NumberKind.Duration : NumberKind.Time;
    }

    /// <summary>The runs of a text up to the end of its element, without their phonetic guides.</summary>
    private static string RichText(XmlScanner tags, ReadOnlySpan<byte> element)
    {
        var text = "";
        var isGuide = false;
        while (tags.Next() && !tags.Name.SequenceEqual(element))
        {
            isGuide = tags.Name.SequenceEqual("rPh"u8) ? !tags.Closes : isGuide;
            text += !isGuide && tags.Name.SequenceEqual("t"u8) ? XmlScanner.Decode(tags.Content) : "";
        }

        return Cell.Clean(text);
    }

    /// <summary>From 0, for a reference such as AB12. -1 if the cell has none.</summary>
    private static int ColumnOf(ReadOnlySpan<byte> reference)
    {
        var number = 0;
        for (var at = 0; at < Math.Min(reference.Length, 3) && reference[at] is >= (byte)'A' and <= (byte)'Z'; at++)
        {
            number = (26 * number) + reference[at] - 'A' + 1;
        }

        return number - 1;
    }

    private static int? Whole(ReadOnlySpan<byte> written) =>
        Utf8Parser.TryParse(written.Trim((byte)' '), out int value, out _) && value >= 0 ? value : null;

    /// <summary>Quoted and escaped text, colours, locales and fractions of a second. Elapsed time, as [h], is none of those.</summary>
    [GeneratedRegex(@"""[^""]*""|[\\_*].|\[(?![hms]+\])[^\]]*\]|(?<=s\]?)[.,]0+", RegexOptions.IgnoreCase)]
    private static partial Regex Literals();

    private IEnumerable<Row> Rows(byte[] xml, Sheet sheet)
    {
        var cells = new List<string>();
        var line = 0;
        var column = -1;
        var cellCount = 0L;
        for (var tags = new XmlScanner(xml); tags.Next();)
        {
            if (tags.Opens && tags.Name.SequenceEqual("c"u8))
            {
                column = Math.Max(column + 1, ColumnOf(tags.Attribute('r')));
                var text = tags.Closes ? "" : CellText(tags);
                sheet.UncalculatedRow ??= text is null ? line : null;
                Place(text ?? "", column, cells);
            }
            else if (tags.Opens && tags.Name.SequenceEqual("row"u8))
            {
                line = Whole(tags.Attribute('r')) ?? line + 1;
                column = -1;
            }
            else if (cells.Count > 0 && tags.Name.SequenceEqual("row"u8))
            {
                Table.CheckSize(cellCount += cells.Count);
                yield return new(line, [.. cells]);
                cells.Clear();
            }
        }

        // Formatting alone can stretch a row to thousands of empty cells.
        static void Place(string text, int column, List<string> cells)
        {
            if (text.Length > 0)
            {
                Row.CheckWidth(column + 1);
                while (cells.Count < column)
                {
                    cells.Add("");
                }

                cells.Add(text);
            }
        }
    }

    /// <summary>Null for a formula whose result is not stored. One that gives an empty text says so by its type.</summary>
    private string? CellText(XmlScanner tags)
    {
        var type = tags.Attribute('t');
        var style = Whole(tags.Attribute('s')) ?? 0;
        var format = style < formats.Count ? formats[style] : NumberKind.Plain;
        string? text = "";
        while (tags.Next() && !tags.Name.SequenceEqual("c"u8))
        {
            if (tags.Name.SequenceEqual("f"u8) && !type.SequenceEqual("str"u8))
            {
                text = null;
            }
            else if (!tags.Closes && tags.Name.SequenceEqual("is"u8))
            {
                text = RichText(tags, "is"u8);
            }
            else if (tags.Name.SequenceEqual("v"u8) && !tags.Content.IsEmpty)
            {
                text = ValueText(tags.Content, type, format);
            }
        }

        return text;
    }

    private string ValueText(ReadOnlySpan<byte> written, ReadOnlySpan<byte> type, NumberKind format)
    {
        if (type is [(byte)'s'])
        {
            return Whole(written) is { } index && index < sharedStrings.Count
                ? sharedStrings[index]
                : throw new BadInputException("a cell names a text that the workbook lacks. Save it again as xlsx or CSV.");
        }

        // Most numbers are passed on as they are written. One such as 2.02406011200E11 may be a date, and must show its digits.
        var isNumber = type is [] or [(byte)'n'];
        if (isNumber && format == NumberKind.Plain && !written.Contains((byte)'E') && !written.EndsWith(".0"u8))
        {
            return Encoding.UTF8.GetString(written).Trim();
        }

        if (!isNumber || !double.TryParse(written, NumberStyles.Float, CultureInfo.InvariantCulture, out var number))
        {
            return type switch
            {
                [(byte)'e'] => "",
                [(byte)'b'] => written is [(byte)'0'] ? bool.FalseString : bool.TrueString,
                _ => Cell.Clean(XmlScanner.Decode(written)),
            };
        }

        // A time of day is kept as a moment in the first days of the calendar: 0.5 and 1.5 both show as 12:00.
        const int DaysInFirstYear = 367;
        const int MaxDays = 1_000_000;
        return format switch
        {
            NumberKind.Share => Workbook.PercentText(number),
            NumberKind.Thousands => Workbook.ThousandsText(number),
            NumberKind.Time when number is >= 0 and < DaysInFirstYear => Workbook.Text(TimeSpan.FromDays(number % 1)),
            NumberKind.Duration when number is >= 0 and < DaysInFirstYear => Workbook.Text(TimeSpan.FromDays(number)),
            NumberKind.Time or NumberKind.Duration when number is >= 0 and < MaxDays =>
                Workbook.Text(epoch.AddMilliseconds(Math.Round(number * TimeSpan.MillisecondsPerDay))),
            _ => number.ToString(CultureInfo.InvariantCulture),
        };
    }
}
