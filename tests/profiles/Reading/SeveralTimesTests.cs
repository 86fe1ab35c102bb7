using System.Globalization;

namespace Apportion.Profiles.Tests.Reading;

/// <summary>Files that say more about time than when each row starts.</summary>
public sealed class SeveralTimesTests
{
    private static readonly DateTime Start = new(2025, 6, 16);

    [Theory]
    [InlineData("PV", 5, 4)]
    [InlineData("Load", 15, 300)]
    [InlineData("4", 15, 300)]
    public void Tables_side_by_side_each_have_their_own_times_and_length(string column, int minutes, int rows)
    {
        string Cells(int row, int step, int count) => row < count ? $"{Start.AddMinutes(step * row):s},{step + row}" : ",";
        var text = Sample.Rows("Time,PV (W),Time.1,Load (W)", 300, row => $"{Cells(row, 5, 4)},{Cells(row, 15, 300)}");

        var recording = Sample.Read(text, $"--column {column}");

        Assert.Equal((Start, TimeSpan.FromMinutes(minutes)), (recording.First, recording.Step));
        Assert.Equal(Enumerable.Range(minutes, rows).Select(watts => (double?)watts), recording.Values());
    }

    [Theory]
    [InlineData("Date,Time,PV (W),Date,Time,Load (W)", "2025-06-16,{0:HH:mm},1,2025-06-16,{1:HH:mm},{2}")]
    [InlineData("PV time,PV (W),Load time,Load (W)", "{0:s},1,{1:s},{2}")]
    [InlineData("Start,Load (W),End,PV (W)", "{1:s},{2},{3:s},1")]
    [InlineData("Start,Load,End,PV\n,W,,W", "{1:s},{2},{3:s},1")]
    [InlineData("Date,Day,Time,Load\n,,,W", "2025-06-16,Mon,{1:HH:mm},{2}")]
    public void Only_times_that_are_headed_alike_start_another_table(string heading, string form)
    {
        string Row(int row) => Format(form, Start.AddMinutes(5 * row), Start.AddMinutes(15 * row), row, Start.AddMinutes(15 * (row + 1)));

        var recording = Sample.Read(Sample.Rows(heading, 4, Row), "--column Load");

        Assert.Equal((Start, TimeSpan.FromHours(1)), (recording.First, recording.Series.Known));
    }

    [Theory]
    [InlineData("REVISION_DATE,USAGE_DATE,Time,W", "2025-07-01,{0:yyyy-MM-dd},{0:HH:mm},{2}")]
    [InlineData("Date,Hour,W,Last updated", "{0:yyyy-MM-dd},{0:HH},{2},{1:s}")]
    [InlineData("USAGE_DATE,REVISION_DATE,USAGE_START_TIME,W", "{0:yyyy-MM-dd},2025-06-18 11:18:06,{0:HH:mm},{2}")]
    [InlineData("Date,Time,W,Last updated", "{0:yyyy-MM-dd},{0:HH:mm},{2},{1:s}")]
    [InlineData("Issued,Valid time,W", "{1:s},{0:s},{2}")]
    public void The_time_at_which_a_row_was_written_is_not_its_time(string heading, string form)
    {
        var recording = Sample.Read(Sample.Rows(heading, 30, row => Format(form, Start.AddHours(row), Start.AddHours(row + 7), row)));

        Assert.Equal((Start, TimeSpan.FromHours(30)), (recording.First, recording.Series.Known));
        recording.AssertNotes("when each row was written");
    }

    [Theory]
    [InlineData("Date,Time,W,Import time", "{0:yyyy-MM-dd},{0:HH:mm},{2},{1:s}")]
    [InlineData("Date,Time,Peak time,W", "{0:yyyy-MM-dd},{0:HH:mm},{1:s},{2}")]
    [InlineData("Date,Hour,W,Contract end", "{0:yyyy-MM-dd},{0:HH},{2},2026-12-31 23:59")]
    [InlineData("event_time,device,stored_time,W", "{0:s},a,{1:s},{2}")]
    [InlineData("created_at,W,ingest_time", "{0:s},{2},{1:s}")]
    [InlineData("created_at,W,Peak time", "{0:s},{2},{1:s}")]
    [InlineData("created_at,W,reading_time", "{1:s},{2},{0:s}")]
    [InlineData("Year,Month,Day,Hour,Contract end,W", "{0:yyyy},{0:MM},{0:dd},{0:HH},2026-12-31,{2}")]
    [InlineData("Date Time,Code,Bill date,W", "{0:s},1,2025-11-20,{2}")]
    [InlineData("Timestamp,Date,W", "{0:s},2025-07-02,{2}")]
    [InlineData("Time,Period,W", "{0:s},{3},{2}")]
    public void Another_time_or_period_in_a_row_neither_moves_nor_stretches_it(string heading, string form)
    {
        string Row(int row) => Format(form, Start.AddHours(row), Start.AddHours(row + 7), row, row < 20 ? 1 : 2);

        var recording = Sample.Read(Sample.Rows(heading, 30, Row));

        Assert.Equal((Start, TimeSpan.FromHours(30)), (recording.First, recording.Series.Known));
    }

    [Fact]
    public void A_first_column_that_is_finer_than_the_other_times_stays() => Assert.Equal(
        TimeSpan.FromMinutes(30),
        Sample.Read(Sample.Rows("created_at,date,hour,W", 9, row => Format("{0:s},{0:yyyy-MM-dd},{0:HH},1", Start.AddHours(row / 2.0))))
            .Step);

    [Fact]
    public void Fractions_of_a_day_that_were_rounded_are_refused() =>
        Assert.Contains("not understood", Sample.Refusal("Date,Time,W\n2025-06-16,0,1\n2025-06-16,0.01,2\n2025-06-16,0.02,3"));

    [Fact]
    public void Households_that_are_numbered_like_hours_are_no_times()
    {
        var homes = Enumerable.Range(1, 24).ToList();
        var text = Sample.Rows(
            $"Time,{string.Join(',', homes.Select(home => $"H{home}"))}", 6, row => $"{Start.AddHours(row):s},{string.Join(',', homes)}");

        Assert.Equal(Start, Sample.Read(text, "--column H20 --unit kW").First);
    }

    [Theory]
    [InlineData("time,W\n2025-03-30 00:00 (GMT),1\n2025-03-30 02:00 (BST),2\n2025-03-30 03:00 (BST),3\n2025-03-30 04:00 (BST),4")]
    [InlineData("Time,W,Run time\n00:00,1,0h 0m\n01:00,2,1h 0m\n02:00,3,2h 0m\n03:00,4,3h 0m")]
    public void What_only_looks_like_a_time_or_an_offset_is_passed_over(string text) =>
        Assert.Equal([1, 2, 3, 4], Sample.Read(text).Values());

    [Fact]
    public void The_time_at_which_a_row_was_written_serves_if_there_is_no_other() => Assert.Equal(
        Start.AddHours(8),
        Sample.Read("created_at,W,sunrise\n2025-06-16 08:00,1,2025-06-16 05:00\n2025-06-16 09:00,2,2025-06-16 05:00").First);

    [Theory]
    [InlineData("DSTFlag", "N", "Y")]
    [InlineData("Time Zone", "EDT", "EST")]
    public void A_column_that_marks_the_repeated_hour_separates_no_series(string heading, string before, string after)
    {
        string Row(int row) => row < 2 ? $"2025-11-02 0{row}:00,{before},{row}" : $"2025-11-02 0{row - 1}:00,{after},{row}";

        Assert.Equal([0, 1, 2, 3, 4, 5], Sample.Read(Sample.Rows($"time,{heading},W", 6, Row)).Values());
    }

    [Theory]
    [InlineData("Date/Time (America/Chicago)", 13)]
    [InlineData("Time (Etc/GMT+5)", 13)]
    [InlineData("Time UTC (site Europe/Berlin)", 8)]
    public void A_heading_may_name_the_zone(string heading, int hourInUtc) =>
        Assert.Equal(Start.AddHours(hourInUtc), Sample.Read($"{heading},kWatts\n2025-06-16 08:00,1\n2025-06-16 09:00,2").First);

    [Fact]
    public void A_row_that_is_repeated_as_summer_time_starts_keeps_its_time() => Assert.Equal(
        [1, 2, 3],
        Sample.Read("time,W\n2025-03-30 01:00,1\n2025-03-30 03:00,2\n2025-03-30 03:00,2\n2025-03-30 04:00,3", "--timezone Europe/Berlin")
            .Values());

    [Theory]
    [InlineData("(UTC+02:00)", 6)]
    [InlineData("[GMT-3]", 11)]
    [InlineData("(+02:00)", 6)]
    [InlineData("(UTC)", 8)]
    [InlineData("+02:00 (UTC+01:00)", 6)]
    public void An_offset_may_stand_in_brackets(string offset, int hourInUtc) =>
        Assert.Equal(Start.AddHours(hourInUtc), Sample.Read($"time,W\n2025-06-16 08:00 {offset},1\n2025-06-16 09:00 {offset},2").First);

    [Theory]
    [InlineData("Datum;Zeit", "45824;0", "45824;0,0416666666666667", "45824;0,0833333333333333")]
    [InlineData("Data;Godz.", "20250616;0", "20250616;1", "20250616;2")]
    [InlineData("Datum;Tijd", "16-06-2025;00u00", "16-06-2025;01u00", "16-06-2025;02u00")]
    [InlineData("Koniec okresu", "2025-06-16 01:00", "2025-06-16 02:00", "2025-06-16 03:00")]
    [InlineData("Päättymisaika", "2025-06-16 01:00", "2025-06-16 02:00", "2025-06-16 03:00")]
    public void The_first_three_hours_of_a_day(string headings, params string[] times)
    {
        var recording = Sample.Read(Sample.Rows($"{headings};W", 3, row => $"{times[row]};{row + 5}"));

        Assert.Equal((Start, TimeSpan.FromHours(1)), (recording.First, recording.Step));
        Assert.Equal([5, 6, 7], recording.Values());
    }

    [Theory]
    [InlineData("")]
    [InlineData("Datum")]
    public void Dates_above_columns_of_one_heading_are_their_days(string corner)
    {
        var recording = Sample.Read($"{corner};16.06.2025;17.06.2025\nZeit;W;W\n00:00;1;3\n12:00;2;4");

        Assert.Equal(Start, recording.First);
        Assert.Equal([1, 2, 3, 4], recording.Values());
    }

    [Theory]
    [InlineData(45, 9)]
    [InlineData(44, 10)]
    public void A_last_row_that_is_the_sum_of_the_others_is_a_total_whatever_its_time(int last, int hours) => Assert.Equal(
        TimeSpan.FromHours(hours),
        Sample.Read(Sample.Rows("time,W", 10, row => $"{Start.AddHours(row):s},{(row < 9 ? row + 1 : last)}")).Series.Length);

    private static string Format(string form, params object[] cells) => string.Format(CultureInfo.InvariantCulture, form, cells);
}
