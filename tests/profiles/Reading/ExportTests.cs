using System.Globalization;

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
    [InlineData("Peak (kW)")]
    [InlineData("Washington DC (kW)")]
    [InlineData("Price Street (kW)")]
    public void A_name_that_sounds_like_another_quantity_stays_a_candidate(string heading) =>
        Assert.Contains($"'{heading}', 'Shop (kW)'", Sample.Refusal($"time,{heading},Shop (kW)\n08:00,1,2\n09:00,3,4"));

    [Theory]
    [InlineData("pv", "clouds")]
    [InlineData("pv", "wind")]
    [InlineData("pv", "Verbrauch")]
    [InlineData("PV (kW)", "Consumption (kWh)")]
    [InlineData("load", "occupancy")]
    [InlineData("regd", "response")]
    [InlineData("value", "celltemp")]
    [InlineData("Leistungswert", "Status")]
    [InlineData("Demand (kW)", "Usage (kWh)")]
    [InlineData("PV power (W)", "Daily production (kWh)")]
    [InlineData("Inverter AC (W)", "PV DC (W)")]
    [InlineData("Load (kW)", "Peak demand (kW)")]
    [InlineData("Load (kW)", "Price (MW)")]
    [InlineData("Shop (kW)", "Meter reading (kWh)")]
    [InlineData("Energy (kWh)", "Max (kWh)")]
    [InlineData("Total (kWh)", "Peak (kWh)")]
    [InlineData("Available capacity (kW)", "clouds")]
    public void The_one_likely_column_needs_no_flag(string likely, string other)
    {
        var text = System.Text.Encoding.UTF8.GetBytes($"time,{other},{likely}\n08:00,2,3\n09:00,5,1\n10:00,4,2");

        var recording = TimeSeriesReader.Read(text, new(), SeriesUse.Shape);

        Assert.Equal(likely, recording.Column);
        recording.AssertNotes($"and not '{other}'");
    }

    [Theory]
    [InlineData("time", "Interval", "15min", "60min")]
    [InlineData("time", "Duration (s)", "900", "3600")]
    [InlineData("time", "Interval length", "15", "60")]
    [InlineData("end", "Resolution", "PT15M", "PT1H")]
    public void A_lone_hour_among_quarters_lasts_as_long_as_it_says(string time, string heading, string quarter, string hour)
    {
        int[] edges = [0, 1, 2, 3, 4, 8, 9, 10, 11];
        var start = new DateTime(2025, 6, 17, 8, 0, 0);
        string Row(int row) =>
            $"{start.AddMinutes(15 * edges[time == "end" ? row + 1 : row]):s},{(row == 4 ? $"1000,{hour}" : $"250,{quarter}")}";

        var recording = Sample.Read(Sample.Rows($"{time},Wh,{heading}", edges.Length - 1, Row), "--energy interval");

        Assert.Equal(start, recording.First);
        Assert.Equal(Enumerable.Repeat<double?>(1000, 11), recording.Values());
    }

    [Fact]
    public void A_column_that_numbers_the_rows_is_not_their_length() => Assert.Equal(
        TimeSpan.FromMinutes(30 * 15),
        Sample.Read(Sample.Rows("time,Interval,W", 30, row => $"{row / 4}:{row % 4 * 15:00},{row + 1},5")).Series.Length);

    [Theory]
    [InlineData("2025-06-17,22:00,1\n,23:00,2\n,00:00,3\n,01:00,4")]
    [InlineData("2025-06-17,22:00,1\n,23:00,2\n2025-06-18,00:00,3\n,01:00,4")]
    [InlineData("2025-06-17,22,1\n,23,2\n2025-06-18,0,3\n,1,4")]
    [InlineData("17.6.25,1970-01-01 22:00,1\n17.6.25,1970-01-01 23:00,2\n18.6.25,1970-01-01 00:00,3\n18.6.25,1970-01-01 01:00,4")]
    public void The_column_of_dates_gives_each_row_its_day(string rows)
    {
        var recording = Sample.Read($"Date,Hour,W\n{rows}");

        Assert.Equal([1, 2, 3, 4], recording.Values());
        Assert.Equal(new DateTime(2025, 6, 17, 22, 0, 0), recording.First);
    }

    [Theory]
    [InlineData("2025-09-28", 3)]
    [InlineData("2025-10-05", 3)]
    [InlineData("2025-10-26", 4)]
    public void An_empty_hour_takes_no_time_in_the_southern_spring_but_does_in_the_northern_autumn(string date, int hours) => Assert.Equal(
        TimeSpan.FromHours(hours),
        Sample.Read($"time,W\n{date} 01:00,1\n{date} 02:00,\n{date} 03:00,3\n{date} 04:00,4").Series.Length);

    [Theory]
    [InlineData("time,Peak usage kWh,Night usage kWh\n08:00,1,2\n09:00,3,4", "", "several columns")]
    [InlineData("time,Roof,Grid power\n08:00,1,2\n09:00,3,4", "--unit kW", "several columns")]
    [InlineData("time,load,Solar\n08:00,1,2\n09:00,3,4", "--unit kW", "several columns")]
    [InlineData("time,Peak kWh,Shoulder kWh\n08:00,1,2\n09:00,3,4", "", "several columns")]
    [InlineData("when,kW\nW25-2 08:00,1\nW25-2 10:00,2\nW25-2 11:00,2", "--step 1h", "not understood")]
    [InlineData("time,kW\nat8,1\nat10,2", "--step 1h", "not understood")]
    [InlineData("day,08:00,09:00,10:00\n1,1,2,3\n1,4,5,6", "--column 2 --step 1h --unit W", "across the top")]
    [InlineData("MW,08:00,09:00,10:00\nPlan,1,2,3\nLoad,4,5,6", "--column 2 --step 1h", "its rows are series")]
    [InlineData("from,to,W\n08:00,09:00,1\n09:00,10:00,2", "--timestamps end", "Leave out --timestamps")]
    [InlineData("time,Photovoltaik,Load\n08:00,1,2\n09:00,3,4", "--unit kW", "'Photovoltaik', 'Load'")]
    [InlineData("time,PV yield (kWh),Load (kW)\n08:00,1,2\n09:00,3,4", "", "several columns")]
    [InlineData("time,Rate p/kWh,Usage\n08:00,30,2\n09:00,28,4", "", "'Usage' states no unit")]
    [InlineData("time,Mean kWh/h\n08:00,3\n08:15,2", "", "is in 'kWh/h'")]
    [InlineData("time,Roof N-W\n08:00,3\n08:15,2", "", "states no unit")]
    [InlineData("time,Wh x1000\n08:00,3\n08:15,2", "", "states no unit")]
    [InlineData("time,Zużycie w godzinie\n08:00,3\n09:00,2", "", "states no unit")]
    [InlineData("time;kW\nTue Jun 17 08:00:00 UTC 2025;0,2\nTue Jun 17 09:00:00 UTC 2025;0,4", "--unit kW", "'time' holds times")]
    [InlineData("Date;Time;kW\n2025-06-17;09.00;1\n2025-06-17;09.15;2\n2025-06-17;09.30;3", "--step 15min", "'Time' holds times")]
    [InlineData("Date;Time;kW\n17 de junio;09:00;1\n19 de junio;10:00;2", "", "'Date' holds times")]
    [InlineData("Date,kW\n2025-06-17,1\n2025-06-17,2\n2025-06-17,3\n2025-06-18,4\n2025-06-18,5", "--step 6h", "do not fill them")]
    [InlineData("time,In kW\n00:00,1\n23:00,2\ntime,Out kW\n00:00,3\n23:00,4", "", "line 4: another table")]
    [InlineData("time,kW\n2025-06-17 08:00,1\n2025-06-17 09:00,2\ntime,W\n2025-06-17 10:00,3000", "", "line 4: another table")]
    [InlineData("In kW\n1\n2\nOut kW\n3\n4", "--step 1h", "line 4: another table")]
    [InlineData("at,kind,W\n8:00,a,1\n8:01,b,2\n9:00,a,1\n9:01,b,2\n10:00,a,1\n10:01,b,2", "--entity a+b", "cannot be added")]
    [InlineData(
        """[{"id":1,"v":[{"t":"0:00","w":1},{"t":"23:00","w":2}]},{"id":2,"v":[{"t":"0:00","w":1},{"t":"1:00","w":2}]}]""",
        "",
        "--entity: '1', '2'")]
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
    [InlineData("time,PV energy (Wh),PV power (W),Max PV (W)\n08:00,1,300,9\n09:00,1,100,9\n10:00,1,200,9", "")]
    [InlineData("time,Capacity (kW),Output (Wh)\n08:00,5,300\n09:00,5,100\n10:00,5,200", "")]
    [InlineData("MPRN,time,Value\n10000000001,08:00,300\n10000000001,09:00,100\n10000000001,10:00,200", "--unit W")]
    [InlineData("time,rate,W\n08:00,NT,300\n08:00,Out,1\n09:00,NT,100\n10:00,HT,200\n10:00,Out,1", "--entity NT+HT --step 1h")]
    [InlineData("time,rate,W\n08:00,T1,300\n08:00,T2,0\n09:00,T1,50\n09:00,T2,50\n10:00,T1,0\n10:00,T2,200", "--entity T1+T2")]
    [InlineData("Day 1\ntime,W\n2025-06-17 23:00,300\nDay 2\ntime,W\n2025-06-18 00:00,100\n2025-06-18 01:00,200", "")]
    [InlineData("""{"unit":"W","values":[300, 100, 200]}""", "--step 1h")]
    [InlineData("""{"columns":["p"],"index":[1750147200000,1750150800000,1750154400000],"data":[[300],[100],[200]]}""", "--unit W")]
    [InlineData("""{"t":["8:00","9:00","10:00"],"s":[{"n":"PV W","d":[300,100,200]},{"n":"Wind W","d":[1,2,3]}]}""", "--column PV")]
    [InlineData("""[{"n":"PV","w":{"8:00":300,"9:00":100,"10:00":200}},{"n":"Wind","w":{"8:00":1,"9:00":2}}]""", "--entity PV")]
    [InlineData("""[{"t":"08:00","w":300,"alarms":[{"since":"07:00"}]},{"t":"09:00","w":100},{"t":"10:00","w":200}]""", "")]
    [InlineData("time,meter,W\n08:00,Caf\u00E9,300\n09:00,Cafe\u0301,100\n10:00,CAF\u00C9,200", "")]
    [InlineData("// The roof\n[{\"t\":\"8:00\",\"w\":300},{\"t\":\"9:00\",\"w\":100},{\"t\":\"10:00\",\"w\":200}]", "")]
    [InlineData("time,unit,temp,tempUnit,power\n08:00,W,9,C,300\n09:00,W,9,C,100\n10:00,W,9,C,200", "")]
    [InlineData(
        """
        [{"t":"8:00","c":[{"name":"PV","w":300},{"name":"Load","w":3}]},{"t":"9:00","c":[{"name":"PV","w":100},{"name":"Load","w":3}]},
        {"t":"10:00","c":[{"name":"PV","w":200},{"name":"Load","w":3}]}]
        """,
        "--entity PV")]
    public void Each_layout_gives_the_same_three_hours(string text, string flags) =>
        Assert.Equal([300, 100, 200], Sample.Read(text, flags).Values());

    [Theory]
    [InlineData("Date;Time;W\n2025-06-17;900;1\n2025-06-17;1000;2")]
    [InlineData("Date;Heure;W\n17/06/2025;09h;1\n17/06/2025;10h;2")]
    [InlineData("Hour;Date;W\n09-10;2025-06-17;1\n10-11;2025-06-17;2")]
    [InlineData("time;W\n2025年6月17日 09:00;1\n2025年6月17日 10:00;2")]
    [InlineData("time;W\n2025. 06. 17. 09:00;1\n2025. 06. 17. 10:00;2")]
    [InlineData("time;W\n17/06/2025 à 09h00;1\n17/06/2025 à 10h00;2")]
    [InlineData("time;W\n2025-06-17 09:00-10:00;1\n2025-06-17 10:00-11:00;2\n2025-06-17 11:00-12:00;3")]
    [InlineData("Eindtijd;W\n2025-06-17 10:00;1\n2025-06-17 11:00;2")]
    [InlineData("Von;17.06.2025 00:00\nBis;18.06.2025 00:00\nZeit;W\n17.06.2025 09:00;1\n17.06.2025 10:00;2")]
    public void Each_way_to_write_times_starts_at_nine(string text)
    {
        var recording = Sample.Read(text);

        Assert.Equal((new DateTime(2025, 6, 17, 9, 0, 0), TimeSpan.FromHours(1)), (recording.First, recording.Step));
    }

    /// <summary>1000 W for 21 hours at one pace and 21 at the other. An hour's energy in a quarter of it would be 4000 W.</summary>
    [Theory]
    [InlineData("time", true, false)]
    [InlineData("time", false, false)]
    [InlineData("time", true, true)]
    [InlineData("time", false, true)]
    [InlineData("end", true, false)]
    [InlineData("end", false, false)]
    public void A_meter_that_changes_its_pace_keeps_its_power(string heading, bool startsHourly, bool hasEmptyRows)
    {
        var start = new DateTime(2025, 6, 17);
        var rows =
            from quarter in Enumerable.Range(0, 2 * 84)
            let isHourly = (quarter < 84) == startsHourly
            let energy = isHourly ? (quarter % 4 == 0 ? "1000" : "") : "250"
            let length = heading == "end" ? (isHourly ? 4 : 1) : 0
            where hasEmptyRows || energy.Length > 0
            select $"{start.AddMinutes(15 * (quarter + length)):s},{energy}";

        var recording = Sample.Read(string.Join('\n', rows.Prepend($"{heading},Wh")), "--energy interval");

        Assert.Equal((start, TimeSpan.FromHours(42)), (recording.First, recording.Series.Known));
        Assert.Equal([1000], recording.Values().Distinct());
    }

    [Theory]
    [InlineData("Hora", "2025-03-30", 23, 1, "")]
    [InlineData("Hora", "2025-03-30", 23, 1, "--timezone Europe/Madrid")]
    [InlineData("Hora", "2025-10-26", 25, 1, "")]
    [InlineData("Settlement Period", "2025-10-26", 25, 2, "--timezone Europe/London")]
    [InlineData("Periodo", "2025-03-30", 23, 4, "")]
    public void Intervals_that_are_numbered_through_a_change_of_the_clocks_follow_one_another(
        string heading,
        string date,
        int hours,
        int perHour,
        string flags)
    {
        var day = DateOnly.ParseExact(date, "O", CultureInfo.InvariantCulture);
        var numbered = new[] { 24, hours, 24 }
            .SelectMany((length, index) => Enumerable.Range(1, length * perHour).Select(number => $"{day.AddDays(index - 1):O};{number}"))
            .ToList();

        var recording = Sample.Read(Sample.Rows($"Date;{heading};W", numbered.Count, row => $"{numbered[row]};{row}"), flags);

        Assert.Equal(Enumerable.Range(0, numbered.Count).Select(row => (double?)row), recording.Values());
    }

    [Theory]
    [InlineData("MPAN,Date", "1200012345678,2025-06-17", "HH", 48, "")]
    [InlineData("Date", "2025-06-17", "Q", 96, "")]
    [InlineData("Series", "Solar", "", 24, "--entity Solar")]
    public void Headings_may_number_the_intervals_of_a_day(string labels, string names, string word, int count, string flags)
    {
        var numbers = Enumerable.Range(1, count);
        var heading = $"{labels},{string.Join(',', numbers.Select(number => $"{word}{number}"))}";
        var text = $"{heading}\n{names},{string.Join(',', numbers.Select(number => 2 * number))}";

        var recording = Sample.Read(text, $"--unit W {flags}");

        Assert.Equal(numbers.Select(number => (double?)(2 * number)), recording.Values());
        Assert.Equal((TimeSpan.Zero, TimeSpan.FromDays(1)), (recording.First.TimeOfDay, recording.Series.Length));
    }

    [Theory]
    [InlineData("2025-06-17T00:15:00", "", 50)]
    [InlineData("2025-06-16T22:15:00", "Z", 96)]
    public void Times_that_only_look_like_ends_are_read_as_starts_with_a_note(string first, string zone, int rows)
    {
        var start = DateTime.ParseExact(first, "s", CultureInfo.InvariantCulture);

        var recording = Sample.Read(Sample.Rows("time,W", rows, row => $"{start.AddMinutes(15 * row):s}{zone},{row}"));

        Assert.Equal(start, recording.First);
        recording.AssertNotes("--timestamps end");
    }

    [Fact]
    public void What_changes_the_times_that_a_file_states_is_noted()
    {
        Sample.Read("time,W\n08:00,1\n09:00,2", "--step 15min").AssertNotes("and not 3600 s");
        Sample.Read(Sample.Rows("time,W", 48, row => $"{row % 24}:00,{row}")).AssertNotes("read as the next day");
    }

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

    [Theory]
    [InlineData("")]
    [InlineData("--timezone Europe/Brussels")]
    public void The_hour_that_autumn_repeats_may_be_sorted_by_local_time(string flags)
    {
        string[] rows = ["01:00,0", "01:30,1", "02:00,2", "02:00,4", "02:30,3", "02:30,5", "03:00,6", "03:30,7"];

        var recording = Sample.Read(Sample.Rows("time,W", rows.Length, row => $"2025-10-26 {rows[row]}"), flags);

        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], recording.Values());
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
            ["100,NEM12,202506190000,A,B", "200,4100000001,E1B1,E1,E1,,1,kWh,30,", Day(7, 1, "A"), Day(8, 2, "V"),
            "400,1,46,A,,", "400,47,48,N,,", "200,4100000001,E1B1,B1,B1,,1,kWh,30,", Day(7, 9, "A"), "900"]);

        var recording = Sample.Read(text, "--entity E1");

        Assert.Equal((24_000 + 46_000, 4000, 2), (recording.WattHours, recording.Series.Peak, recording.EmptyRows));
        Assert.Equal(new DateTime(2025, 6, 16, 14, 0, 0), recording.First);
        Assert.Contains("--entity: 'E1', 'B1'", Sample.Refusal(text));
    }
}
