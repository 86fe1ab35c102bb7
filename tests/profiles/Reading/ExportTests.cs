namespace Apportion.Profiles.Tests.Reading;

/// <summary>The ways in which portals, meters and grid operators lay out what they export.</summary>
public class ExportTests
{
    [Theory]
    [InlineData("Photovoltaic (kW)")]
    [InlineData("Factory (kW)")]
    [InlineData("Costa (kW)")]
    [InlineData("Chevy Volt (kW)")]
    [InlineData("Load 15 min (kW)")]
    public void A_name_that_sounds_like_another_quantity_stays_a_candidate(string heading) =>
        Assert.Contains($"'{heading}', 'Shop (kW)'", Sample.Refusal($"time,{heading},Shop (kW)\n08:00,1,2\n09:00,3,4"));

    [Theory]
    [InlineData("time,Peak kWh,Shoulder kWh\n08:00,1,2\n09:00,3,4", "", "several columns")]
    [InlineData("when,kW\nW25-2 08:00,1\nW25-2 10:00,2\nW25-2 11:00,2", "--step 1h", "not understood")]
    [InlineData("time,kW\nat8,1\nat10,2", "--step 1h", "not understood")]
    [InlineData("day,08:00,09:00,10:00\n1,1,2,3\n1,4,5,6", "--column 2 --step 1h --unit W", "across the top")]
    [InlineData("MW,08:00,09:00,10:00\nPlan,1,2,3\nLoad,4,5,6", "--column 2 --step 1h", "its rows are series")]
    [InlineData("from,to,W\n08:00,09:00,1\n09:00,10:00,2", "--timestamps end", "Leave out --timestamps")]
    public void What_cannot_be_read_for_certain_is_refused(string text, string flags, string cause) =>
        Assert.Contains(cause, Sample.Refusal(text, flags));

    [Theory]
    [InlineData("time,Energy Wh (A),Reactive energy (A)\n08:00,300,1\n09:00,100,1\n10:00,200,1", "")]
    [InlineData("time,W L1,W L12\n08:00,300,1\n09:00,100,1\n10:00,200,1", "--column L1")]
    [InlineData("time,Mängd,Enhet\n08:00,0.3,kW\n09:00,0.1,kW\n10:00,0.2,kW", "")]
    [InlineData("time,a,unit,b,unit\n08:00,1,kW,300,W\n09:00,1,kW,100,W\n10:00,1,kW,200,W", "--column b")]
    [InlineData("time,unit,a,unit,b\n08:00,W,300,kW,1\n09:00,W,100,kW,1\n10:00,W,200,kW,1", "--column a")]
    [InlineData("time,T1 (W),T2 (kW)\n08:00,100,0.2\n09:00,100,0\n10:00,0,0.2", "--column T1+T2")]
    [InlineData("time,T1 (W),T2 (W)\n08:00,300,\n09:00,100,\n10:00,,200", "--column 2+3")]
    [InlineData("time,P+Q (W),P (W)\n08:00,300,1\n09:00,100,1\n10:00,200,1", "--column P+Q")]
    [InlineData("time,rate,W\n08:00,In low,300\n08:00,Out low,1\n09:00,In low,100\n09:00,Out low,1\n10:00,In top,200", "--entity In")]
    [InlineData("Today,08:00,09:00,10:00\nNet load,1,2,3\nLoad,300,100,200", "--entity Load --unit W")]
    [InlineData("From,2025-06-17,,\nTo,2025-06-18,,\nRate,7,,\nid,time,W\na,08:00,300\na,09:00,100\na,10:00,200", "")]
    [InlineData("""{"watts": {"2025-06-17 08:00": 300, "2025-06-17 09:00": 100, "2025-06-17 10:00": 200}}""", "")]
    [InlineData("""{"hourly": {"time": ["2025-06-17T08:00", "2025-06-17T09:00", "2025-06-17T10:00"], "watts": [300, 100, 200]}}""", "")]
    [InlineData("""[{"t":"08:00","w":300,"cells":[{"v":3}]},{"t":"09:00","w":100,"cells":[]},{"t":"10:00","w":200}]""", "")]
    public void Each_layout_gives_the_same_three_hours(string text, string flags) =>
        Assert.Equal([300, 100, 200], Sample.Read(text, flags).Values());

    [Fact]
    public void A_sum_is_unknown_where_one_of_its_terms_is() => Assert.Equal(
        [3, 7, null, 11],
        Sample.Read("time,a (W),b (W)\n08:00,1,2\n09:00,3,4\n10:00,,9\n11:00,5,6", "--column a+b").Values());

    [Fact]
    public void Hourly_energy_among_half_hours_is_spread_over_its_hour()
    {
        var text = Sample.Rows("time,kWh", 6, row => $"{8 + (row / 2)}:{row % 2 * 30:00},{(row % 2 == 0 ? $"{3 - (row / 2)}" : "")}");

        Assert.Equal([3000, 2000, 1000], Sample.Read(text, "--energy interval").Values());
    }

    [Theory]
    [InlineData("", 0)]
    [InlineData("--timestamps end", 0)]
    [InlineData("--timestamps start", 1)]
    public void A_day_from_one_step_after_midnight_to_midnight_is_stamped_at_its_ends(string flags, int firstHour)
    {
        var midnight = new DateTime(2025, 6, 17);

        var recording = Sample.Read(Sample.Rows("time,W", 24, row => $"{midnight.AddHours(row + 1):s},{row}"), flags);

        Assert.Equal(midnight.AddHours(firstHour), recording.First);
        Assert.Equal(flags.Length == 0, recording.Notes.Any(note => note.Contains("--timestamps")));
    }

    [Theory]
    [InlineData("", 3)]
    [InlineData("--timezone Europe/Paris", 3)]
    [InlineData("--timezone +01:00", 4)]
    public void An_empty_row_for_the_hour_that_spring_skips_takes_no_time(string flags, int hours)
    {
        var text = "time,W\n2024-03-31 01:00,1\n2024-03-31 02:00,\n2024-03-31 03:00,3\n2024-03-31 04:00,4";

        Assert.Equal(TimeSpan.FromHours(hours), Sample.Read(text, flags).Series.Length);
    }

    [Fact]
    public void Blocks_for_the_same_hours_are_refused_without_a_word_of_the_step()
    {
        var text = Sample.Rows("time,W", 8, row => $"2025-06-17 0{row % 4}:00,{row}");

        Assert.Contains("several series for the same times", Sample.Refusal(text, "--step 1h"));
        Assert.DoesNotContain("--step", Sample.Refusal(text));
    }

    [Fact]
    public void A_NEM12_channel_is_read_across_its_days_and_null_data_is_unknown()
    {
        static string Day(int day, int scale, string quality) =>
            $"300,2025061{day},{string.Join(',', Enumerable.Range(0, 48).Select(half => scale * (half % 2)))},{quality},,,,";
        var text = string.Join(
            '\n',
            ["100,NEM12,202506190000,A,B", "200,N1,E1B1,E1,E1,,1,kWh,30,", Day(7, 1, "A"), Day(8, 2, "V"), "400,1,46,A,,", "400,47,48,N,,",
            "200,N1,E1B1,B1,B1,,1,kWh,30,", Day(7, 9, "A"), "900"]);

        var recording = Sample.Read(text, "--entity E1");

        Assert.Equal((24_000 + 46_000, 4000, 2), (recording.WattHours, recording.Series.Peak, recording.EmptyRows));
        Assert.Equal(new DateTime(2025, 6, 16, 14, 0, 0), recording.First);
        Assert.Contains("--entity: 'E1', 'B1'", Sample.Refusal(text));
    }
}
