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
    [InlineData("USAGE_DATE,REVISION_DATE,USAGE_START_TIME,W", "{0:yyyy-MM-dd},2025-06-18 11:18:06,{0:HH:mm},{2}")]
    [InlineData("Date,Time,W,Last updated", "{0:yyyy-MM-dd},{0:HH:mm},{2},{1:s}")]
    [InlineData("Issued,Valid time,W", "{1:s},{0:s},{2}")]
    public void The_time_at_which_a_row_was_written_is_not_its_time(string heading, string form)
    {
        string Row(int row) =>
            string.Format(System.Globalization.CultureInfo.InvariantCulture, form, Start.AddHours(row), Start.AddHours(row + 7), row);

        var recording = Sample.Read(Sample.Rows(heading, 30, Row));

        Assert.Equal((Start, TimeSpan.FromHours(30)), (recording.First, recording.Series.Known));
        recording.AssertNotes("when each row was written");
    }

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

    [Fact]
    public void A_heading_may_name_the_zone() => Assert.Equal(
        Start.AddHours(13),
        Sample.Read("Date/Time (America/Chicago),kWatts\n2025-06-16 08:00,1\n2025-06-16 09:00,2").First);
}
