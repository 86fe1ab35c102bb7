using System.Text;

namespace Apportion.Profiles.Tests.Reading;

public class LayoutTests
{
    /// <summary>Each is 500, 1500 and 250.5 W, a quarter of an hour apart.</summary>
    [Theory]
    [InlineData("time,power_w\n2024-06-01 12:00,500\n2024-06-01 12:15,1500\n2024-06-01 12:30,250.5")]
    [InlineData("time\tPower (kW)\r\n2024-06-01T12:00:00Z\t0.5\r\n2024-06-01T12:15:00Z\t1.5\r\n2024-06-01T12:30:00Z\t0.2505\r\n")]
    [InlineData("time|powerKW\r12:00|0.5\r12:15|1.5\r12:30|0.2505")]
    [InlineData("Zeit;Leistung [W]\n01.06.2024 12:00;500\n01.06.2024 12:15;1.500\n01.06.2024 12:30;250,5\nSumme;2.250,5")]
    [InlineData("time,watts\n\"Jun 1, 2024 12:00 PM\",500\n\"Jun 1, 2024 12:15 PM\",\"1,500\"\n\"Jun 1, 2024 12:30 PM\",250.5")]
    [InlineData(
        "Roof, 5\" rails\nExported:,2024-07-01\nSize:,4\n\n# checked\ntime,W\n12:00,500\n\n# cloud\n12:15,1500\n12:30,250.5\n\nThe end")]
    [InlineData(
        "sep=;\nVersion 1|Tool x\n\n;Box 4000;Box 4000\n;Yield;Power\n;Counter;Analog\nhh:mm;kWh;kW\n12:00;7,1;0,5\n"
        + "12:15;7,2;1,5\n12:30;7,6;0,2505")]
    [InlineData("time,output\n,[kW]\n12:00,0.5\n12:15,1.5\n12:30,0.2505")]
    [InlineData("# time,power_w\n12:00,500\n12:15,1500\n12:30,250.5")]
    [InlineData("# Units: time in UTC, electricity in kW\ntime,electricity\n12:00,0.5\n12:15,1.5\n12:30,0.2505")]
    [InlineData("Unit: kW\ntime,value\n12:00,0.5\n12:15,1.5\n12:30,0.2505")]
    [InlineData(
        "Latitude:\t35\nSlope:\t28\ntime,P,G(i),Int\n20230101:1209,500,9,0\n20230101:1224,1500,9,0\n"
        + "20230101:1239,250.5,9,0\n\nP: power (W)\nG(i): sun (W/m2)")]
    [InlineData(
        "Month,Day,Hour,Minute,Sun (W/m^2),DC Output (W),AC Output (W)\n6,1,12,0,9,600,500\n6,1,12,15,9,1600,1500\n"
        + "6,1,12,30,9,300,250.5\nTotals,,,,27,2500,2250.5")]
    [InlineData("Date;Start;End;Usage (Wh)\n13/6/2024;12:00;12:15;125\n13/6/2024;12:15;12:30;375\n13/6/2024;12:30;12:45;62.6250")]
    [InlineData(",timestamp,ac_power_w\n0,1717243200,500\n1,1717244100,1500\n2,1717245000,250.5")]
    [InlineData("ts,w\n1717243200000,500\n1717244100000,1500\n1717245000000,250.5")]
    [InlineData("Time (h),Power (kW)\n0,0.5\n0.25,1.5\n0.5,0.2505")]
    [InlineData("minutes,watts\n0,500\n15,1500\n30,250.5")]
    [InlineData("t,watts\n0,500\n900,1500\n1800,250.5")]
    [InlineData("date,watts\n45444.5,500\n45444.510417,1500\n45444.520833,250.5")]
    [InlineData("time,watts\n202406011200,500\n202406011215,1500\n202406011230,250.5")]
    [InlineData("time,pv\n12:00,500 W\n12:15,1.5 kW\n12:30,250.5 W")]
    [InlineData("time,watt_hours\n12:00,125\n12:15,375\n12:30,62.625")]
    [InlineData("time,wattHours\n12:00,125\n12:15,375\n12:30,62.625")]
    [InlineData("time,Yield (kW·h)\n12:00,0.125\n12:15,0.375\n12:30,0.062625")]
    [InlineData("time,Kilowatt-hours\n12:00,0.125\n12:15,0.375\n12:30,0.062625")]
    [InlineData("time,Power (kilo watts)\n12:00,0.5\n12:15,1.5\n12:30,0.2505")]
    [InlineData("time,yield_kilo_watt_hours\n12:00,0.125\n12:15,0.375\n12:30,0.062625")]
    [InlineData("time,L1 kW\n12:00,0.5\n12:15,1.5\n12:30,0.2505")]
    [InlineData("time,pv\n12:00,500\n12:15,1500 W\n12:30,250.5", "--unit W")]
    [InlineData("site_id,time,ok,W\n1,12:00,1,500\n1,12:15,1,1500\n1,12:30,1,250.5\n2,12:00,1,9\n2,12:15,1,9", "--entity 1")]
    [InlineData("time,value,unit\n12:00,0.5,kW\n12:15,1.5,kW\n12:30,250.5,W")]
    [InlineData("time power (W)\n2024-06-01 12:00   500\n2024-06-01 12:15  1500\n2024-06-01 12:30   250.5")]
    [InlineData(",,\n,time,watts\n,12:00,500\n,12:15,1500\n,12:30,250.5\n,,")]
    [InlineData("time,watts\n2024-06-01 12:30,250.5\n2024-06-01 12:15,1500\n2024-06-01 12:00,500")]
    [InlineData("time,watts\n2024-06-01 12:00,500\n2024-06-01 12:15,1500\ntime,watts\n2024-06-01 12:15,1500\n2024-06-01 12:30,250.5")]
    [InlineData("time,watts,status\n12:00,500,ok\n12:15,1500,derated\n12:30,250.5,ok")]
    [InlineData(
        "MTU,Solar [W]\n01.06.2024 12:00 - 01.06.2024 12:15 (CET),500\n"
        + "01.06.2024 12:15 - 01.06.2024 12:30 (CET),1500\n01.06.2024 12:30 - 01.06.2024 12:45 (CET),250.5")]
    [InlineData("Date (kW),23:30,23:45,0:00\n2024-06-01,0.5,1.5,0.2505")]
    [InlineData("""[{"t":"12:00","power_w":500},{"t":"12:15","power_w":"1500"},{"t":"12:30","power_w":250.5}]""")]
    [InlineData(
        """
        {"energy":{"unit":"Wh","values":[{"date":"12:00","value":125},{"date":"12:15","value":375},
        {"date":"12:30","value":62.625}]}}
        """)]
    [InlineData(
        """
        {"out":[{"time":"12:00","P":500,"T":1},{"time":"12:15","P":1500,"T":1},
        {"time":"12:30","P":250.5,"T":1}],"meta":{"P":{"units":"W"}}}
        """)]
    [InlineData("""{"unit":"W","points":[[1717243200,500],[1717244100,1500],[1717245000,250.5]]}""")]
    [InlineData("{\"t\":\"12:00\",\"ac\":{\"w\":500}}\n{\"t\":\"12:15\",\"ac\":{\"w\":1500}}\n{\"t\":\"12:30\",\"ac\":{\"w\":250.5}}\n")]
    [InlineData("500\n1500\n250.5", "--step 15min --unit W")]
    [InlineData("Leistung (kW)\n0,5\n1,5\n0,2505", "--step 900")]
    [InlineData("0,500\n900,1500\n1800,250.5", "--unit W")]
    [InlineData("index,watts\n0,500\n1,1500\n2,250.5", "--step 900")]
    [InlineData("time,a_w,b_w\n12:00,1,500\n12:15,1,1500\n12:30,1,250.5", "--column 3")]
    [InlineData("entity_id,state,at\npv,500,12:00\npv,1500,12:15\npv,250.5,12:30\nload,1,12:00", "--entity pv --unit W")]
    [InlineData("entity_id,state,at\npv,500,12:00\npv,1500,12:15\npv,250.5,12:30\nload,1,12:00", "--column pv --unit W")]
    [InlineData(
        """
        {"unit":"W","meters":[{"type":"Load","v":[{"t":"12:00","value":1}]},
        {"type":"PV","v":[{"t":"12:00","value":500},{"t":"12:15","value":1500},{"t":"12:30","value":250.5}]}]}
        """,
        "--entity PV")]
    public void One_series_reads_the_same_in_every_layout(string text, string flags = "")
    {
        var recording = Sample.Read(text, flags);

        Assert.Equal([500, 1500, 250.5], recording.Values());
        Assert.Equal(TimeSpan.FromMinutes(15), recording.Step);
        Assert.Equal(562.625, recording.WattHours!.Value, 6);
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(12000, true)]
    [InlineData(28591, false)]
    public void Any_encoding_gives_the_same_headings_and_values(int codePage, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(codePage);
        byte[] content =
            [.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes("Zeit;Süd (W);Nord (W)\r\n12:00;1,5;9\r\n12:01;2;9\r\n")];

        Assert.Equal([1.5, 2], Sample.Read(content, "--column Süd").Values());
    }

    [Fact]
    public void One_column_to_a_day_is_joined_and_its_last_midnight_belongs_to_the_next_day()
    {
        const string Text = ",8/1/2017,8/2/2017\n23:59:56,-1,-0.7\n23:59:58,-0.5,0.2\n0:00:00,0,0.3";

        var (both, second) = (Sample.Read(Text), Sample.Read(Text, "--column 8/2/2017"));

        Assert.Equal((6, new DateTime(2017, 8, 3)), (both.Rows, both.Last));
        Assert.Null(both.Series.At(TimeSpan.FromHours(1)));
        Assert.Equal(-0.7, both.Series.At(TimeSpan.FromDays(1)));
        Assert.Equal([-0.7, 0.2, 0.3], second.Values());
        Assert.Equal(new DateTime(2017, 8, 2, 23, 59, 56), second.First);
    }

    [Theory]
    [InlineData("time,east_w,west_w\n12:00,1,2\n12:01,1,2", "", "--column: 'east_w', 'west_w'")]
    [InlineData("time,a_w\n12:00,1\n12:01,1", "--column b_w", "no column 'b_w'. Choose with --column: 'a_w'")]
    [InlineData("time,P (W),P (W)\n12:00,1,2\n12:01,1,2", "--column P", "2 for 'P (W)', 3 for 'P (W)'")]
    [InlineData("time,power\n12:00,1\n12:01,5", "", "from 1 to 5. Give --unit")]
    [InlineData("time,Power (mW)\n12:00,1\n12:01,5", "", "is in 'mW'")]
    [InlineData("time,Sun (W/m2)\n12:00,1\n12:01,5", "", "is in 'W/m2'")]
    [InlineData("time,Roof (5 kW)\n12:00,4000\n12:01,4100", "", "states no unit")]
    [InlineData("time,Power (K W)\n12:00,4\n12:01,5", "", "states no unit")]
    [InlineData("time,power_m_w\n12:00,4\n12:01,5", "", "states no unit")]
    [InlineData("time,pv_5kw\n12:00,4000\n12:01,4100", "", "states no unit")]
    [InlineData("time,Power (0.1 kW)\n12:00,40\n12:01,41", "", "states no unit")]
    [InlineData("time,Power (x10 W)\n12:00,40\n12:01,41", "", "states no unit")]
    [InlineData("time,Power (W)\n12:00,500\n12:01,1.5 kW", "", "line 2: this number has no unit")]
    [InlineData("time,pv\n12:00,1.5 kW\n12:01,500 W", "--unit W", "Leave out --unit")]
    [InlineData("at,topic,W\n12:00:01,pv,5\n12:00:02,load,1\n12:01:01,pv,5\n12:01:02,load,1", "", "--entity: 'pv', 'load'")]
    [InlineData("at,name,W\n1:01,a,5\n1:02,b,1\n2:01,a,5\n2:02,b,1\n3:01,a,5\n3:02,b,1", "", "--entity: 'a', 'b'")]
    [InlineData("time,watts,state\n12:00,800,ok\n12:01,900,ok\n12:02,1,500,ok", "", "line 4: it has more cells")]
    [InlineData("time,watts,remark\n12:00,800,\n12:01,900,\n12:02,1,500,", "", "line 4: it has more cells")]
    [InlineData("t,watts\n24:58,1\n25:00,2", "", "minutes and seconds")]
    [InlineData("Customer,at,W\n1,12:00,5\n1,12:01,5\n2,12:00,5\n2,12:01,5", "", "--entity: '1', '2'")]
    [InlineData("1\n2\n3", "--unit W", "--step")]
    [InlineData("sensor,W,at\npv,5,12:00\nload,1,12:01", "", "--entity: 'pv', 'load'")]
    [InlineData("at,kind,W\n12:00,pv,5\n12:00,load,1\n12:01,pv,5\n12:01,load,1", "", "--entity: 'pv', 'load'")]
    [InlineData("sensor,W,at\npv,5,12:00\nload,1,12:01", "--entity roof", "no row belongs to 'roof'")]
    [InlineData("time\twatts\n12:00\t850\n12:01\t1,250", "", "line 3: the mark")]
    [InlineData("time,watts\n12:00,1,5\n12:01,2,5", "", "line 2: it has more cells")]
    [InlineData("time,watts\n12:00,5\n12:01,five\n12:02,5", "", "line 3: 'five' is not a number")]
    [InlineData("time,watts\nnoon,5\n12:01,5\n12:02,5", "", "line 2: 'noon' is not a time")]
    [InlineData("time,watts\n12:00,5\n12:01,1e999\n12:02,Infinity", "", "line 3: '1e999' is not a number")]
    [InlineData("time,MW\n12:00,5\n12:01,5000000", "", "line 3: in MW this is more than a terawatt")]
    [InlineData("time,watts\n12:00,\n12:01,NaN", "", "holds no values")]
    [InlineData("{\"a\":[{\"t\":\"12:00\",\"w\":1}],\"b\":[{\"t\":\"12:00\",\"w\":2}]}", "", "--sheet: 'a', 'b'")]
    [InlineData("[{\"t\":\"12:00\",\"w\":1},\n{\"t\":", "", "line 2: the JSON is broken")]
    [InlineData("<html>Please log in</html>", "", "not CSV")]
    [InlineData("", "", "empty")]
    public void What_a_file_leaves_open_is_refused_with_the_cause_and_the_flag(string text, string flags, string expected) =>
        Assert.Contains(expected, Sample.Refusal(text, flags));

    [Theory]
    [InlineData("", 0)]
    [InlineData("HE", 1)]
    [InlineData("Hour ", 1)]
    public void One_row_to_a_day_may_number_its_hours(string word, int first)
    {
        var hours = Enumerable.Range(0, 24);
        var heading = $"Date,{string.Join(',', hours.Select(hour => $"{word}{hour + first}"))},Total";
        var text = Sample.Rows(heading, 2, day => $"2024-06-0{day + 1},{string.Join(',', hours.Select(hour => (24 * day) + hour))},999");

        var recording = Sample.Read(text, "--unit W");

        Assert.Equal(Enumerable.Range(0, 48).Select(hour => (double?)hour), recording.Values());
        Assert.Equal(new DateTime(2024, 6, 1), recording.First);
    }

    [Theory]
    [InlineData("time,watts\n5:00\n5:01\n5:02,7\n5:03,8")]
    [InlineData("""[{"t":"5:00"},{"t":"5:01"},{"t":"5:02","w":7},{"t":"5:03","w":8}]""")]
    public void Rows_that_leave_out_their_value_before_dawn_still_count(string text) =>
        Assert.Equal([null, null, 7, 8], Sample.Read(text).Values());

    [Fact]
    public void A_rare_broken_row_is_named_and_left_unknown()
    {
        var recording = Sample.Read(Sample.Rows("seconds,watts", 200, row => row switch { 50 => "50,err", 70 => "7O,5", _ => $"{row},5" }));

        recording.AssertNotes("line 52: 'err' is not a number");
        recording.AssertNotes("line 72: '7O' is not a time");
        Assert.Equal([50, 70], recording.Values().Index().Where(step => step.Item is null).Select(step => step.Index));
    }

    [Theory]
    [InlineData("err")]
    [InlineData("#DIV/0!")]
    public void A_broken_row_without_a_time_keeps_its_place(string broken)
    {
        var values = Sample.Read(Sample.Rows("watts", 100, row => row == 10 ? broken : $"{row}"), "--step 1").Values();

        Assert.Equal([9, null, 11], values[9..12]);
    }

    [Fact]
    public void A_quotation_mark_deep_in_a_file_cannot_swallow_rows() => Assert.Contains(
        "line 1002: a quotation mark",
        Sample.Refusal(Sample.Rows("seconds,watts,remark", 1100, row => $"{row},5,{(row is 1000 or 1050 ? "\"odd" : "")}")));

    [Fact]
    public void A_file_past_the_limit_is_refused_unread()
    {
        using var folder = new Testing.TempFolder();
        using (var file = File.Create(folder["huge.csv"]))
        {
            file.SetLength(TimeSeriesReader.MaxBytes + 1L);
        }

        Assert.Contains(
            "limit of 512 MiB",
            Assert.Throws<Contracts.BadInputException>(() => TimeSeriesReader.Read(folder["huge.csv"], new())).Message);
    }

    [Theory]
    [InlineData(12_345, 98_765)]
    [InlineData(123, 987)]
    [InlineData(1, 2)]
    public void A_number_before_the_time_names_a_meter_whatever_its_heading(int first, int second)
    {
        string Row(int row) => $"{row};{(row < 24 ? first : second)};8716867000030;2025-06-16 {row % 24:00}:00;{row}";

        var recording = Sample.Read(Sample.Rows(";Tunnus;Tuote;Alkuaika;W", 48, Row), $"--entity {second}");

        Assert.Equal(Enumerable.Range(24, 24).Select(row => (double?)row), recording.Values());
    }
}
