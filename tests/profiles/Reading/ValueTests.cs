using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Tests.Reading;

public class ValueTests
{
    [Theory]
    [InlineData("")]
    [InlineData("NaN")]
    [InlineData("null")]
    [InlineData("unavailable")]
    [InlineData("#N/A")]
    [InlineData("?")]
    [InlineData("-9999")]
    [InlineData("-32768")]
    [InlineData("65535")]
    [InlineData("4294967295")]
    public void A_missing_value_is_unknown_and_never_zero(string missing) =>
        Assert.Equal([1, null, 3], Sample.Read($"time,watts\n12:00,1\n12:01,{missing}\n12:02,3").Values());

    [Fact]
    public void The_limit_of_a_register_is_a_value_among_others_of_its_size() =>
        Assert.Equal([65_000, 65_535], Sample.Read("time,watts\n12:00,65000\n12:01,65535").Values());

    [Theory]
    [InlineData("1.234;2.5", "", 1.234)]
    [InlineData("1.234;2,5", "", 1234)]
    [InlineData("1,234;0,002", "", 1.234)]
    [InlineData("1,234;2,500", "", 1.234)]
    [InlineData("1,234;2,500", "--decimal point", 1234)]
    [InlineData("1,234;1,000,000", "", 1234)]
    [InlineData("1 234,5;2", "", 1234.5)]
    [InlineData("1'234.5;2", "", 1234.5)]
    [InlineData("−1,5E3;2", "", -1500)]
    public void The_decimal_mark_comes_from_the_whole_column(string values, string flags, double first) =>
        Assert.Equal(first, Sample.Read("time;watts\n12:00;" + values.Replace(";", "\n12:01;"), flags).Values()[0]);

    [Theory]
    [InlineData("E (kWh)", "5000 5001 5003 5003", new[] { 1000.0, 2000, 0 })]
    [InlineData("Counter (kWh)", "0 1 3 6 10 10 0 1", new[] { 1000.0, 2000, 3000, 4000, 0, 0, 1000 })]
    [InlineData("E (kWh)", "5000 5001 5000.999 5002 5003", new[] { 1000.0, 0, 1000, 1000 })]
    public void A_counter_gives_the_mean_power_until_its_next_reading(string heading, string totals, double[] watts)
    {
        var recording = Sample.Read(Hourly(heading, totals));

        Assert.Equal(EnergyKind.Counter, recording.Energy);
        Assert.Equal([.. watts.Select(each => (double?)each), null], recording.Values());
    }

    [Theory]
    [InlineData("5000 5001 5002 5003 NaN NaN 5005 5006")]
    [InlineData("5000 5001 5002 5003 0 0 5005 5006")]
    public void What_a_counter_gains_in_a_gap_is_counted_but_is_no_surge(string totals)
    {
        var recording = Sample.Read(Hourly("E (kWh)", totals));

        Assert.Equal((1000, 6000), (recording.Series.Peak, recording.WattHours));
    }

    [Fact]
    public void A_morning_of_rising_energy_is_not_taken_for_a_counter()
    {
        var text = Hourly("Energy (Wh)", "0 100 400 900");

        Assert.Contains("--energy counter or --energy interval", Sample.Refusal(text));
        Assert.Contains("--energy", Sample.Refusal(Hourly("Energy (Wh)", "0 0 0 0 0 0 10 90 200 400 600 800 900")));
        Assert.Equal([0, 100, 400, 900], Sample.Read(text, "--energy interval").Values());
    }

    [Theory]
    [InlineData("start,end,kW\n08:00,09:00,5\n17:00,19:00,7")]
    [InlineData("time,kW\n08:00 - 09:00,5\n17:00-19:00,7")]
    [InlineData("from,to,kW\n2026-06-01 17:00,2026-06-01 19:00,7\n2026-06-01 08:00,2026-06-01 09:00,5")]
    public void A_row_that_states_its_end_stops_then(string text)
    {
        var recording = Sample.Read(text);

        Assert.Equal([5000, null, null, null, null, null, null, null, null, 7000, 7000], recording.Values());
        Assert.Equal((2, 19_000), (recording.Rows, recording.WattHours));
    }

    [Fact]
    public void An_end_in_the_last_minute_of_its_interval_does_not_raise_the_power() =>
        Assert.Equal([400, 200, 800], Sample.Read("start,end,Wh\n10:00,10:14,100\n10:15,10:29,50\n10:30,10:44,200").Values());

    [Fact]
    public void Daily_totals_are_refused() =>
        Assert.Contains("Daily totals", Sample.Refusal(" ;Yield [kWh];\n01.01.14;12,718;\n02.01.14;6,990;\n03.01.14;7,468;"));

    [Fact]
    public void A_log_of_changes_holds_each_value_but_not_through_an_outage()
    {
        var series = Sample.Read("seconds,watts\n0,0\n20000,5\n20010.1,7\n20020.3,6\n20500,8\n20510.4,9\n40000,3\n40010,2").Series;

        Assert.Equal([0, 6, null], new[] { 19_000, 20_400, 30_000 }.Select(seconds => series.At(TimeSpan.FromSeconds(seconds))));
    }

    [Fact]
    public void A_few_rows_that_someone_typed_hold_until_the_next() =>
        Assert.Equal(800, Sample.Read("seconds,watts\n0,200\n5,800\n600,800").Series.At(TimeSpan.FromSeconds(300)));

    [Fact]
    public void The_silence_of_a_sampling_logger_with_jitter_is_a_gap() =>
        Assert.Null(Sample.Read("seconds,watts\n0,5\n61,5\n120,5\n182,7\n900,7\n960,7").Series.At(TimeSpan.FromSeconds(600)));

    [Fact]
    public void A_logger_that_slows_down_leaves_no_gaps()
    {
        var text = Sample.Rows("minutes,watts", 14, row => $"{(row < 10 ? row : 10 + ((row - 10) * 5))},7");

        Assert.Equal([7], Sample.Read(text).Values().Distinct());
    }

    [Fact]
    public void A_gap_is_bridged_only_when_asked()
    {
        const string Text = "minutes,watts\n0,1\n1,2\n2,3\n5,4\n6,5";

        Assert.Equal([1, 2, 3, null, null, 4, 5], Sample.Read(Text).Values());
        Assert.Equal([1, 2, 3, 3, 3, 4, 5], Sample.Read(Text, "--max-gap 3min").Values());
    }

    [Theory]
    [InlineData("1h", 45, 1000)]
    [InlineData("60", 0, 400)]
    public void How_long_a_value_holds_does_not_change_the_power_of_an_intervals_energy(string gap, int minute, double watts) =>
        Assert.Equal(
            watts,
            Sample.Read("minutes,Wh\n0,100\n15,50\n30,250\n75,100\n90,20", $"--max-gap {gap}").Series.At(TimeSpan.FromMinutes(minute)));

    [Fact]
    public void A_signal_within_one_is_normalised_and_has_no_energy()
    {
        var recording = Sample.Read(",Test\n0:00:00,0.5\n0:00:02,-1\n0:00:04,0.25");

        Assert.Equal((true, null, 2.75), (recording.IsNormalised, recording.WattHours, recording.Series.Mileage));
    }

    [Fact]
    public void A_small_load_without_a_unit_is_not_taken_for_a_signal() =>
        Assert.Contains("--unit", Sample.Refusal("time,mult\n00:01,0.03\n00:02,0.9"));

    [Fact]
    public void A_unit_that_contradicts_the_file_is_obeyed_aloud()
    {
        var recording = Sample.Read("time,watts\n12:00,1\n12:01,2", "--unit kW");

        Assert.Equal([1000, 2000], recording.Values());
        recording.AssertNotes("The file says 'W'");
    }

    [Theory]
    [InlineData("Actual (万kW)")]
    [InlineData("Actual (万 kW)")]
    [InlineData("Actual (–œkW)")]
    [InlineData("Yield (ÍòkWh)")]
    public void A_unit_with_an_unknown_prefix_is_not_read_without_it(string heading) =>
        Assert.Contains("neither power nor energy", Sample.Refusal($"time,{heading}\n08:00,2\n09:00,1"));

    [Fact]
    public void An_object_of_units_states_the_unit_of_each_list()
    {
        static string Forecast(string unit) =>
            $$$"""
            {"daily_units": {"sun": "MWh"}, "hourly_units": {"sun": "{{{unit}}}"}, "hourly": {"time": ["08:00", "09:00"], "sun": [2, 1]}}
            """;

        Assert.Equal([2000, 1000], Sample.Read(Forecast("kW")).Values());
        Assert.Contains("'W/m²'", Sample.Refusal(Forecast("W/m²")));
    }

    [Fact]
    public void The_PV_is_not_passed_over_for_lacking_a_unit_but_a_flag_is()
    {
        Assert.Contains("'Fotovoltaico'", Sample.Refusal("time,Fotovoltaico,Consumo (W)\n08:00,2,5\n09:00,1,7"));
        Assert.Equal([5, 7], Sample.Read("time,Home,PV (W)\n08:00,0,5\n09:00,1,7").Values());
    }

    private static string Hourly(string heading, string values) =>
        Sample.Rows($"time,{heading}", values.Split(' ').Length, row => $"{row + 8}:00,{values.Split(' ')[row]}");
}
