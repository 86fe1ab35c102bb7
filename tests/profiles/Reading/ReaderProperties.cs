using System.Globalization;
using System.Reflection;
using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Tests.Reading;

/// <summary>Every case comes from a seed, which a failure prints with the file.</summary>
public class ReaderProperties
{
    private const int TimeoutMs = 120_000;

    private static readonly string[] Pieces =
    [
        ",", ";", "\t", " ", "\n", "\r\n", "\"", "#", ":", ".", "-", "/", "0", "1", "13", "24:00", "99999:59", "1e308", "-1e308",
        "1,234", "NaN", "é", "\0", "2024-02-30", "1900-01-01", "2200-12-31", "31/12/69", "Feb 29", "+14:00", "Z", " PM", "kWh", "(W)",
        "[", "]", "{", "}", "null", "\\ud800", "sep=", "Total", "Hour", "Month", "Day", "entity_id", "unit", "1717243200", "45444.5",
        "20240601",
    ];

    /// <summary>Every layout that the reader is known to take.</summary>
    private static readonly string[] ValidFiles =
    [
        .. typeof(LayoutTests).GetMethod(nameof(LayoutTests.One_series_reads_the_same_in_every_layout))!
            .GetCustomAttributes<InlineDataAttribute>().Select(layout => (string)layout.Data[0]!).Order(StringComparer.Ordinal),
    ];

    private static int Cases => int.TryParse(Environment.GetEnvironmentVariable("PROFILE_CASES"), out var cases) ? cases : 6000;

    [Fact(Timeout = TimeoutMs)]
    public Task A_damaged_file_gives_finite_values_or_a_one_line_refusal() => Task.Run(
        () =>
        {
            var read = Enumerable.Range(0, Cases).Count(seed => Survives(seed, Damage));
            Assert.InRange(read, Cases / 20, Cases - (Cases / 20));
        },
        TestContext.Current.CancellationToken);

    [Fact(Timeout = TimeoutMs)]
    public Task So_does_a_jumble_of_the_pieces_that_files_are_made_of() => Task.Run(
        () => Assert.InRange(Enumerable.Range(0, Cases).Count(seed => Survives(seed, Jumble)), 1, Cases),
        TestContext.Current.CancellationToken);

    [Theory(Timeout = TimeoutMs)]
    [InlineData(",")]
    [InlineData("\"")]
    [InlineData("\n")]
    [InlineData("1")]
    [InlineData("1 ")]
    [InlineData("[")]
    [InlineData("(W")]
    [InlineData("{\"a\":")]
    public Task Millions_of_one_piece_are_refused(string piece) => Task.Run(
        () => Assert.NotEmpty(Sample.Refusal(new StringBuilder().Insert(0, piece, 2_000_000).ToString())),
        TestContext.Current.CancellationToken);

    [Fact]
    public void A_series_that_is_written_in_any_style_is_read_back_exactly()
    {
        string[] formats =
            ["yyyy-MM-dd HH:mm", "yyyy-MM-ddTHH:mm:ssZ", "dd.MM.yyyy HH:mm:ss", "M/d/yyyy h:mm tt", "dd/MM/yy HH:mm", "d-MMM-yyyy HH:mm"];
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var (separator, format, unit) =
                (Pick(random, [";", "\t", ","]), Pick(random, formats), Pick(random, [.. SeriesUnit.All.Take(3)]));
            var (start, minutes) = (new DateTime(2024, 5, 1).AddDays(random.Next(90)), Pick(random, [15, 30, 60]));
            var mark = Pick(random, [".", ","]);
            var watts = Enumerable.Range(0, 100)
                .Select(row => row > 0 && random.Next(10) == 0 ? null : (double?)(random.Next(500_000) / 100.0)).ToArray();
            string Cell(int row) =>
                (watts[row] / unit.Factor)?.ToString("0.########", CultureInfo.InvariantCulture).Replace(".", mark) ?? "";
            var text = Pick(random, ["", "Roof\n\n", "# a, b; c\n"]) + Sample.Rows(
                $"Time{separator}Power ({unit})",
                watts.Length,
                row => $"{start.AddMinutes(row * minutes).ToString(format, CultureInfo.InvariantCulture)}{separator}\"{Cell(row)}\"");

            var recording = Sample.Read(text);

            Assert.True(watts.SequenceEqual(recording.Values()) && recording.First == start, $"Seed {seed}:\n{text}");
        }
    }

    private static T Pick<T>(Random random, T[] choices) => choices[random.Next(choices.Length)];

    private static string Jumble(Random random) => string.Concat(random.GetItems(Pieces, random.Next(1, 40)));

    private static string Damage(Random random)
    {
        var text = Pick(random, ValidFiles);
        for (var cuts = random.Next(1, 4); cuts > 0; cuts--)
        {
            var at = random.Next(text.Length + 1);
            var after = Math.Min(text.Length, at + Pick(random, [0, 0, 1, 2, 5, 16]));
            text = text[..at] + (random.Next(4) == 0 ? "" : Pick(random, Pieces)) + text[after..];
        }

        return text;
    }

    private static bool Survives(int seed, Func<Random, string> write)
    {
        var random = new Random(seed);
        var (text, use) = (write(random), Pick(random, Enum.GetValues<SeriesUse>()));
        var options = new ReadingOptions
        {
            Unit = Pick(random, [null, null, .. SeriesUnit.All]),
            Step = Pick<TimeSpan?>(random, [null, null, TimeSpan.FromMilliseconds(1), TimeSpan.FromMinutes(15), TimeSpan.FromDays(31)]),
            TimeZone = Pick(random, [null, TimeZoneInfo.FindSystemTimeZoneById("America/Denver")]),
            Column = Pick(random, [null, null, null, "1", "2"]),
        };
        try
        {
            var series = TimeSeriesReader.Read(Encoding.UTF8.GetBytes(text), options, use).Series;
            Assert.True(series.Length > TimeSpan.Zero && double.IsFinite(series.ValueHours));
            Assert.InRange(series.Peak, series.Minimum, Limits.Watts);
            return true;
        }
        catch (Exception failure)
        {
            Assert.True(
                failure is BadInputException && !failure.Message.Any(char.IsControl),
                $"Seed {seed}, {options}:\n{text}\n{failure}");
            return false;
        }
    }
}
