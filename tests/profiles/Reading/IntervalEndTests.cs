namespace Apportion.Profiles.Tests.Reading;

public sealed class IntervalEndTests
{
    private static readonly TimeZoneInfo Berlin = TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin");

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
}
