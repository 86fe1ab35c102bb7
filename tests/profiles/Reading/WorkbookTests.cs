using System.IO.Compression;
using Apportion.Contracts;

namespace Apportion.Profiles.Tests.Reading;

public class WorkbookTests
{
    private const int DateStyle = 1;
    private const int TimeStyle = 2;
    private const int PercentStyle = 3;
    private const int ThousandsStyle = 4;

    /// <summary>1 June 2024, as a spreadsheet numbers it.</summary>
    private const int Day = 45444;

    private static readonly string[] Notes = [Text("Exported from the roof")];

    private static readonly string[] Series =
    [
        Text("Time") + Text("Power (kW)"),
        Number(Day + (95.0 / 96), DateStyle) + Number(1.234),
        Number(Day + 1 - 2e-8, DateStyle) + Number(0.5),
        Number(Day + (97.0 / 96), DateStyle),
    ];

    [Fact]
    public void The_one_sheet_with_a_series_is_read_and_its_times_lose_their_drift()
    {
        var recording = Sample.Read(Workbook(("About", Notes), ("Data", Series)));

        Assert.Equal([1234, 500, null], recording.Values());
        Assert.Equal((new DateTime(2024, 6, 1, 23, 45, 0), TimeSpan.FromMinutes(15)), (recording.First, recording.Step));
    }

    [Theory]
    [InlineData("")]
    [InlineData("<!-- This leaves the sheet to the library. -->")]
    public void A_number_that_is_shown_in_thousands_is_read_as_it_is_shown(string comment)
    {
        var hours = Enumerable.Range(1, 2).Select(hour => Number(Day + (hour / 24.0), DateStyle) + Number(1250 * hour, ThousandsStyle));

        Assert.Equal([1250, 2500], Sample.Read(Workbook(("Data", [comment + Text("Time") + Text("kW"), .. hours]))).Values());
    }

    [Fact]
    public void Many_numbers_as_text_such_as_1_234_beside_whole_hundreds_are_not_guessed_at()
    {
        var hours = Enumerable.Range(0, 24).Select(hour => Number(Day + (hour / 24.0), DateStyle) + Text(hour < 2 ? "850" : "1.234"));
        var content = Workbook(("Data", [Text("Time") + Text("W"), .. hours]));

        Assert.Contains("--decimal", Assert.Throws<BadInputException>(() => Sample.Read(content)).Message);
        Assert.Equal(1234, Sample.Read(content, "--decimal comma").Values()[^1]);
    }

    [Fact]
    public void A_summary_beside_the_table_breaks_no_row() => Assert.Equal(
        [1234, 500, null],
        Sample.Read(Workbook(("Data", [Series[0], Series[1] + Text("Peak") + Number(7), .. Series[2..]]))).Values());

    [Fact]
    public void Dates_and_times_may_have_a_column_each()
    {
        var hours = Enumerable.Range(0, 3).Select(hour => Number(Day, DateStyle) + Number(hour / 24.0, TimeStyle) + Number(hour));
        string[] rows = [Text("Date") + Text("Time") + Text("W"), .. hours];

        var recording = Sample.Read(Workbook(("Data", rows)));

        Assert.Equal([0, 1, 2], recording.Values());
        Assert.Equal(new DateTime(2024, 6, 1, 2, 0, 0), recording.Last);
    }

    [Theory]
    [InlineData("")]
    [InlineData("<!-- This leaves the sheet to the library. -->")]
    public void Times_of_day_that_were_filled_down_past_midnight_add_no_day_to_their_dates(string comment)
    {
        var hours = Enumerable.Range(22, 5)
            .Select(hour => Number(Day + (hour / 24), DateStyle) + Number(hour / 24.0, TimeStyle) + Number(hour));

        var recording = Sample.Read(Workbook(("Data", [comment + Text("Date") + Text("Time") + Text("W"), .. hours])));

        Assert.Equal([22, 23, 24, 25, 26], recording.Values());
    }

    [Theory]
    [InlineData(25569)]
    [InlineData(Day + 9)]
    public void A_dummy_date_in_the_times_gives_way_to_the_column_of_dates(int dummy)
    {
        var hours = Enumerable.Range(8, 3).Select(hour => Number(Day, DateStyle) + Number(dummy + (hour / 24.0), TimeStyle) + Number(hour));

        var recording = Sample.Read(Workbook(("Data", [Text("Date") + Text("Time") + Text("W"), .. hours])));

        Assert.Equal([8, 9, 10], recording.Values());
        Assert.Equal(new DateTime(2024, 6, 1, 8, 0, 0), recording.First);
    }

    [Fact]
    public void A_date_in_merged_cells_holds_for_all_of_them()
    {
        var hours = Enumerable.Range(8, 3)
            .Select(hour => (hour == 8 ? Number(Day, DateStyle) : "<c/>") + Number(hour / 24.0, TimeStyle) + Number(hour));

        var recording = Sample.Read(Workbook(("Data", [Text("Date") + Text("Time") + Text("W"), .. hours])));

        Assert.Equal([8, 9, 10], recording.Values());
        Assert.Equal(new DateTime(2024, 6, 1, 8, 0, 0), recording.First);
    }

    [Fact]
    public void Formulas_that_were_never_calculated_are_named()
    {
        const string Cause = "Formulas have no stored value, first in row 2 of 'Data'";
        var formulas = Enumerable.Range(0, 2).Select(hour => Number(Day + (hour / 24.0), DateStyle) + "<c><f>1+1</f><v/></c>");
        string[] rows = [Series[0], .. formulas];

        Assert.Contains(Cause, Assert.Throws<BadInputException>(() => Sample.Read(Workbook(("Data", rows)))).Message);
        Sample.Read(Workbook(("Data", [.. rows, Number(Day + (2 / 24.0), DateStyle) + Number(5)]))).AssertNotes(Cause);
    }

    [Fact]
    public void A_cell_that_shows_50_percent_is_a_half()
    {
        var shares = Enumerable.Range(0, 2).Select(row => Number(row) + Number(0.5, PercentStyle));

        Assert.Equal([0.5, 0.5], Sample.Read(Workbook(("Data", [Text("Seconds") + Text("Output (%)"), .. shares]))).Values());
    }

    [Theory]
    [InlineData("")]
    [InlineData("<!-- This leaves the sheet to the library. -->")]
    public void Cells_go_by_their_references_and_a_text_may_come_in_runs(string comment)
    {
        const string Heading = "<c r='C1' t='inlineStr'><is><r><t>R&amp;D </t></r><r><t>(kW)</t></r></is></c>";
        static string Row(int row, string value) => $"<c r='A{row}' s='1'><v>{Day + (row / 24.0):R}</v></c><c r='B{row}' s='3'/>{value}";
        string[] rows =
        [
            comment + Text("Time") + Heading,
            Row(2, "<c r='C2'><f>1+1</f><v>2</v></c>"),
            Row(3, "<c r='C3' t='e'><v>#DIV/0!</v></c>"),
            Row(4, "<c r='C4'><v>1.2339999999999999E0</v></c>"),
        ];

        var recording = Sample.Read(Workbook(("Data", rows)));

        Assert.Equal([2000, null, 1234], recording.Values());
        Assert.Equal(("R&D (kW)", new DateTime(2024, 6, 1, 2, 0, 0)), (recording.Column, recording.First));
    }

    [Fact]
    public void Of_several_sheets_one_must_be_chosen()
    {
        var content = Workbook(("East", Series), ("West", Series[..3]));

        Assert.Contains("--sheet: 'East', 'West'", Assert.Throws<BadInputException>(() => Sample.Read(content)).Message);
        Assert.Equal(2, Sample.Read(content, "--sheet west").Rows);
    }

    [Fact]
    public void A_damaged_workbook_is_read_or_refused()
    {
        var (sound, random) = (Workbook(("Data", Series)), new Random(1));
        var refused = 0;
        for (var trial = 0; trial < 300; trial++)
        {
            var content = sound.ToArray();
            content[random.Next(4, content.Length)] = (byte)random.Next(32, 127);
            var failure = Record.Exception(() => Sample.Read(content));
            Assert.True(failure is null or BadInputException, $"Trial {trial}: {failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, 299);
    }

    private static string Text(string text) => $"<c t=\"str\"><v>{text}</v></c>";

    private static string Number(double value, int style = 0) => $"<c s=\"{style}\"><v>{value:R}</v></c>";

    private static byte[] Workbook(params (string Name, string[] Rows)[] sheets)
    {
        const string Main = "xmlns=\"http://schemas.openxmlformats.org/spreadsheetml/2006/main\"";
        const string Package = "xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\"";
        const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var stream = new MemoryStream();
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Create))
        {
            void Add(string path, string xml)
            {
                using var writer = new StreamWriter(archive.CreateEntry(path, CompressionLevel.NoCompression).Open());
                writer.Write(xml);
            }

            var listed = sheets.Select((sheet, index) => $"<sheet name=\"{sheet.Name}\" sheetId=\"{index + 1}\" r:id=\"s{index}\"/>");
            var linked = sheets.Select(
                (_, index) => $"<Relationship Id=\"s{index}\" Type=\"{Relations}/worksheet\" Target=\"worksheets/sheet{index + 1}.xml\"/>");
            Add("xl/workbook.xml", $"<workbook {Main} xmlns:r=\"{Relations}\"><sheets>{string.Concat(listed)}</sheets></workbook>");
            Add("xl/_rels/workbook.xml.rels", $"<Relationships {Package}>{string.Concat(linked)}</Relationships>");
            var styles = new[] { 0, 22, 21, 9, 164 }.Select(id => $"<xf numFmtId=\"{id}\" xfId=\"0\" applyNumberFormat=\"1\"/>");
            const string Formats = "<numFmts><numFmt numFmtId=\"164\" formatCode=\"0.000,\"/></numFmts>";
            Add("xl/styles.xml", $"<styleSheet {Main}>{Formats}<cellXfs>{string.Concat(styles)}</cellXfs></styleSheet>");
            foreach (var (index, sheet) in sheets.Index())
            {
                Add(
                    $"xl/worksheets/sheet{index + 1}.xml",
                    $"<worksheet {Main}><sheetData>{string.Concat(sheet.Rows.Select(row => $"<row>{row}</row>"))}</sheetData></worksheet>");
            }
        }

        return stream.ToArray();
    }
}
