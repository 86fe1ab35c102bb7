namespace Apportion.Profiles.Tests.Reading;

public sealed class IntervalEndTests
{
    private static readonly TimeZoneInfo Berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");
    private static readonly DateTime Noon = new(2025, 6, 16, 12, 0, 0);

    public static TheoryData<int, bool, bool, string> Changes =>
    [
        .. from month in (int[])[3, 10]
           from byOldClock in (bool[])[false, true]
           from isSorted in (bool[])[false, true]
           from flags in (string[])["", "--timezone Europe/Berlin"]
           select (month, byOldClock, isSorted, flags),
    ];

    /// <summary>A meter may write the moment of a change by the clock that ends then, or by the one that starts.</summary>
    [Theory]
    [MemberData(nameof(Changes))]
    public void Ends_follow_one_another_through_a_change_of_the_clocks(int month, bool byOldClock, bool isSorted, string flags)
    {
        var midnight = new DateTime(2025, month, month == 3 ? 30 : 26);
        var first = TimeZoneInfo.ConvertTimeToUtc(midnight, Berlin);
        var count = month == 3 ? 92 : 100;
        var rows = Enumerable.Range(1, count).Select(row =>
        {
            var end = first.AddMinutes(15 * row);
            return $"{end + Berlin.GetUtcOffset(byOldClock ? end.AddSeconds(-1) : end):s},{row}";
        });

        var recording = Sample.Read(string.Join('\n', (isSorted ? rows.OrderBy(row => row[..19]) : rows).Prepend("time,W")), flags);

        Assert.Equal(Enumerable.Range(1, count).Select(row => (double?)row), recording.Values());
        Assert.Equal(flags.Length > 0 ? first : midnight, recording.First);
    }

    [Theory]
    [InlineData("Interval", 6, true)]
    [InlineData("Interval", 0, true)]
    [InlineData("Interval", -1, true)]
    [InlineData("Interval", 1, false)]
    [InlineData("Local start", 6, false)]
    public void A_column_of_ends_on_another_clock_hints_that_the_times_are_ends(string heading, int hoursLater, bool hints)
    {
        var recording = Sample.Read(
            Sample.Rows($"{heading},GMT end,W", 5, row => $"{Noon.AddHours(row):s},{Noon.AddHours(row + hoursLater):s},{row}"));

        Assert.Equal([0, 1, 2, 3, 4], recording.Values());
        Assert.Equal(hints, recording.Notes.Any(note => note.Contains("--timestamps end")));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    [InlineData(false, true)]
    public void A_counter_that_already_includes_each_value_hints_that_the_times_are_ends(bool includes, bool isNewestFirst)
    {
        string Row(int hour) => $"{Noon.AddHours(hour):s},{500 + Enumerable.Range(1, includes ? hour : hour - 1).Sum()},{hour}";
        var text = Sample.Rows("time,Meter (kWh),Used (kWh)", 10, row => Row(isNewestFirst ? 10 - row : 1 + row));

        var recording = Sample.Read(text, "--column Used --energy interval");

        Assert.Equal(includes, recording.Notes.Any(note => note.Contains("--timestamps end")));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Midnight_after_the_evening_ends_the_day_that_heads_it(bool isNewestFirst)
    {
        IEnumerable<int> InOrder(int count) => isNewestFirst ? Enumerable.Range(1, count).Reverse() : Enumerable.Range(1, count);
        var rows = InOrder(2).SelectMany(day =>
            InOrder(24).Select(hour => $"{hour % 24:00}:00:00;{(24 * (day - 1)) + hour};Réelle").Prepend($"{15 + day}/06/2025;;"));

        var recording = Sample.Read(string.Join('\n', rows.Prepend("Date et heure;Puissance (W);Nature")));

        Assert.Equal(Noon.Date, recording.First);
        Assert.Equal(Enumerable.Range(1, 48).Select(hour => (double?)hour), recording.Values());
    }

    [Fact]
    public void Midnight_before_the_evening_starts_the_day_that_heads_it() =>
        Assert.Equal(Noon.Date, Sample.Read("Time,kW\n2025-06-16\n00:00,2\n17:00,5\n20:00,0").First);

    [Fact]
    public void Times_that_run_past_the_day_that_heads_them_are_refused() =>
        Assert.Contains("past midnight", Sample.Refusal("Time,kW\n2025-06-16\n22:00,2\n23:00,5\n00:00,1\n01:00,1\n02:00,0"));

    [Fact]
    public void A_single_row_may_state_its_end_after_its_value() =>
        Assert.Equal(TimeSpan.FromHours(2), Sample.Read("start,kW,end time\n2025-06-16 08:00,5,2025-06-16 10:00").Series.Known);

    [Fact]
    public void Times_that_are_headed_as_starts_are_not_moved() =>
        Assert.Equal(Noon.Date.AddHours(1), Sample.Read(Sample.Rows("Start,W", 24, row => $"{Noon.Date.AddHours(row + 1):s},1")).First);
}
