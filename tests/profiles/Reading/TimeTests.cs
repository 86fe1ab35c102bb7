using System.Globalization;

namespace Apportion.Profiles.Tests.Reading;

public class TimeTests
{
    private static readonly TimeZoneInfo Berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");

    [Theory]
    [InlineData("2024-06-13 15:30", "2024-06-13 15:30")]
    [InlineData("2024/6/13 15:30:00.000", "2024-06-13 15:30")]
    [InlineData("2024-06-13T15:30:00-07:00", "2024-06-13 22:30")]
    [InlineData("2024-06-13 15:30:00 +0530", "2024-06-13 10:00")]
    [InlineData("13.06.24 15:30 Uhr", "2024-06-13 15:30")]
    [InlineData("6/13/2024 3:30 PM", "2024-06-13 15:30")]
    [InlineData("13/06/2024 12:05 am", "2024-06-13 00:05")]
    [InlineData("13/06/2024 12:05 p.m.", "2024-06-13 12:05")]
    [InlineData("13-Jun-24 3 PM", "2024-06-13 15:00")]
    [InlineData("Thu, 13 Jun 2024 15:30:00 GMT", "2024-06-13 15:30")]
    [InlineData("13. Juni 2024, 15:30", "2024-06-13 15:30")]
    [InlineData("20240613:1530", "2024-06-13 15:30")]
    [InlineData("2024-06-13 24:00", "2024-06-14 00:00")]
    public void A_time_is_read_in_any_spelling(string written, string meant) => Assert.Equal(
        DateTime.Parse(meant, CultureInfo.InvariantCulture),
        Sample.Read($"time;watts\n{written};5", "--step 60").First);

    [Theory]
    [InlineData("time", "1/7/2007", "2/7/2007", "", 7)]
    [InlineData("time", "1/7/2007", "1/8/2007", "", 1)]
    [InlineData("time", "1/7/2007", "13/9/2007", "", 7)]
    [InlineData("time", "1.7.2007", "3.9.2007", "", 7)]
    [InlineData("MM/dd/yyyy", "1/7/2007", "3/9/2007", "", 1)]
    [InlineData("time", "1/7/2007", "3/9/2007", "--date-order dmy", 7)]
    [InlineData("time", "07/03/01", "07/03/02", "", 3)]
    public void The_order_of_day_and_month_comes_from_the_whole_file(
        string heading,
        string first,
        string second,
        string flags,
        int month) =>
        Assert.Equal(
            month,
            Sample.Read($"{heading},watts\n{first} 10:00,1\n{first} 11:00,1\n{second} 10:00,1\n{second} 11:00,1", flags).First.Month);

    [Theory]
    [InlineData(
        "1/7/2007 10:00,1\n1/7/2007 11:00,1\n3/9/2007 10:00,1",
        "--date-order dmy (1 July 2007) or --date-order mdy (7 January 2007)")]
    [InlineData("13/1/2007 10:00,1\n1/14/2007 10:00,1", "line 3: 01/14/2007 is not a date")]
    [InlineData("2023-02-28 10:00,1\n2023-02-29 10:00,1", "line 3: 2023-02-29 is not a date")]
    [InlineData("2001/12/6 23:55,1\n01/13/06 00:00,1\n01/13/06 00:05,1", "line 3: the dates change form")]
    [InlineData("2006-11-01 23:00,1\n2006-12-01 23:00,1\n2006-01-13 00:00,1", "line 4: 2006-01-13 follows 2006-12-01")]
    [InlineData("2024-06-01 10:00Z,1\n2024-06-01 11:00,1", "line 3: this time has no offset")]
    [InlineData("2024-06-01 08:00-09:00,1\n2024-06-01 09:00-10:00,1", "end of an interval or an offset")]
    [InlineData("01.01.2027 00:00,1\n01.02.2027 00:00,1\n01.02.2027 01:00,1", "--date-order dmy (1 January 2027)")]
    [InlineData("11:00,1\n12:00,1\n1:00,1\n2:00,1", "line 4: time goes back")]
    public void Times_that_cannot_be_trusted_are_refused(string rows, string expected) =>
        Assert.Contains(expected, Sample.Refusal($"time,watts\n{rows}"));

    [Theory]
    [InlineData("2026-03-28T23:00Z", 23, 15, "")]
    [InlineData("2026-03-28T23:00Z", 23, 60, "--timezone Europe/Berlin")]
    [InlineData("2026-10-24T22:00Z", 25, 15, "")]
    [InlineData("2026-10-24T22:00Z", 25, 60, "")]
    [InlineData("2026-10-24T22:00Z", 25, 15, "--timezone Europe/Berlin")]
    [InlineData("2026-10-24T22:00Z", 25, 60, "--timezone Europe/Berlin")]
    public void A_day_on_which_the_clocks_change_has_no_gap_and_no_overlap(string midnight, int hours, int stepMinutes, string flags)
    {
        var (start, count) = (DateTimeOffset.Parse(midnight, CultureInfo.InvariantCulture), hours * 60 / stepMinutes);
        var text = Sample.Rows(
            "time,watts",
            count,
            row => $"{TimeZoneInfo.ConvertTime(start.AddMinutes(row * stepMinutes), Berlin):dd.MM.yyyy HH:mm},{row}");

        Assert.Equal(Enumerable.Range(0, count).Select(row => (double?)row), Sample.Read(text, flags).Values());
    }

    [Fact]
    public void A_zone_whose_daylight_saving_is_negative_skips_and_repeats_an_hour_like_any_other()
    {
        const string Dublin = "--timezone Europe/Dublin";
        string[] autumn = ["00:00", "00:30", "01:00", "01:30", "01:00", "01:30", "02:00", "02:30"];

        Assert.Equal(
            [0, 1, 2, 3, 4, 5, 6, 7], Sample.Read(Sample.Rows("time,watts", 8, row => $"2026-10-25 {autumn[row]},{row}"), Dublin).Values());
        Assert.Contains(
            Sample.Read("time,watts\n2026-03-29 00:00,1\n2026-03-29 00:30,2\n2026-03-29 01:00,3", Dublin).Notes,
            note => note.Contains("does not exist in Europe/Dublin"));
    }

    [Fact]
    public void An_hour_that_is_missing_on_a_weekday_is_a_gap()
    {
        var recording = Sample.Read("time,watts\n2026-03-25 00:00,1\n2026-03-25 01:00,2\n2026-03-25 03:00,3\n2026-03-25 04:00,4");

        Assert.Equal([1, 2, null, 3, 4], recording.Values());
        recording.AssertNotes("1 gap, the first after line 3");
    }

    [Fact]
    public void A_file_without_a_year_has_a_leap_day_only_if_it_lists_one()
    {
        Assert.Equal([1, 2, 3], Sample.Read("Month,Day,Hour,W\n2,28,22,1\n2,28,23,2\n3,1,0,3").Values());
        Assert.Equal([1, 2, 3], Sample.Read("Month,Day,Hour,W\n2,28,22,1\n2,28,23,2\n2,29,0,3").Values());
        Assert.Equal([1, 2, 3], Sample.Read("Month,Day,Hour,W\n12,31,22,1\n12,31,23,2\n1,1,0,3").Values());
    }

    [Fact]
    public void The_months_of_a_typical_year_follow_one_another() =>
        Assert.Equal([1, 2, 3], Sample.Read("time,W\n2018-01-31 22:00,1\n2018-01-31 23:00,2\n2007-02-01 00:00,3").Values());

    [Fact]
    public void Hours_from_1_to_24_end_their_intervals()
    {
        var recording = Sample.Read(Sample.Rows("Date,Hour Ending,MW", 24, row => $"2024-06-01,{row + 1},1"));

        Assert.Equal((new DateTime(2024, 6, 1), 24e6), (recording.First, recording.WattHours));
    }

    [Theory]
    [InlineData("period_end,W\n2024-06-01 12:15,400\n2024-06-01 12:30,800")]
    [InlineData("Date,Interval Ending,Wh\n2024-06-01,12:15,100\n2024-06-01,12:30,200", "--energy interval")]
    [InlineData("PeriodEnd,PeriodStart,W\n2024-06-01 12:15,2024-06-01 12:00,400\n2024-06-01 12:30,2024-06-01 12:15,800")]
    [InlineData("Date,Hour Ending,W\n2024-06-01,13,400\n2024-06-01,14,800")]
    [InlineData("End,Counter (Wh)\n2024-06-01 12:00,0\n2024-06-01 12:15,100\n2024-06-01 12:30,300")]
    public void A_value_whose_heading_says_that_its_time_is_an_end_starts_a_step_before(string text, string flags = "")
    {
        var recording = Sample.Read(text, flags);

        Assert.Equal(new DateTime(2024, 6, 1, 12, 0, 0), recording.First);
        Assert.Equal([400, 800], recording.Values()[..2]);
    }

    [Theory]
    [InlineData("Time (UTC+10)", "2024-06-01 22:00")]
    [InlineData("Time GMT-03:30", "2024-06-01 08:30")]
    [InlineData("Time", "2024-06-01 12:00 (UTC)")]
    public void A_zone_in_a_heading_or_in_brackets_counts(string heading, string time)
    {
        var recording = Sample.Read($"{heading},W\n{time},1", "--step 60");

        Assert.Equal((TimeBasis.Utc, new DateTime(2024, 6, 1, 12, 0, 0)), (recording.Basis, recording.First));
    }

    [Fact]
    public void A_spreadsheets_day_number_beside_a_time_of_day_is_its_date() =>
        Assert.Equal(new DateTime(2024, 6, 1, 12, 0, 0), Sample.Read("Date,Time,W\n45444,12:00,1\n45444,12:15,2").First);

    [Fact]
    public void A_time_of_two_parts_with_a_fraction_is_minutes_and_seconds()
    {
        var recording = Sample.Read("time,W\n09:59.0,1\n09:59.5,2\n10:00.0,3");

        Assert.Equal((TimeBasis.Elapsed, TimeSpan.FromSeconds(1.5)), (recording.Basis, recording.Series.Length));
    }

    [Fact]
    public void Of_two_rows_with_one_time_the_later_counts()
    {
        var recording = Sample.Read("time,watts\n12:00,1\n12:01,2\n12:01,3\n12:02,4");

        Assert.Equal([1, 3, 4], recording.Values());
        recording.AssertNotes("line 4 has the time of line 3");
    }

    [Fact]
    public void Times_that_lost_their_seconds_need_the_step()
    {
        var text = Sample.Rows("time,watts", 12, row => $"2024-06-01 12:0{row / 4},{row}");

        Assert.Contains("give --step", Sample.Refusal(text));
        Assert.Equal(Enumerable.Range(0, 12).Select(row => (double?)row), Sample.Read(text, "--step 15").Values());
    }
}
