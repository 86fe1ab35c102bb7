using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Tests.Reading;

public class CounterTests
{
    [Theory]
    [InlineData("5000 5001 5002 12 5004 5005", 5)]
    [InlineData("5000 5001 5002 999999 5004 5005", 5)]
    [InlineData("100 101 0 0 102 103 NaN 400 401", 301)]
    [InlineData("0 0 100 101 102 NaN 400 401", 301)]
    public void A_stray_reading_is_no_surge(string totals, double kilowattHours)
    {
        var recording = Sample.Read(Hourly("Counter (kWh)", totals), "--energy counter");

        Assert.Equal((1000, 1000 * kilowattHours), (recording.Series.Peak, recording.WattHours));
    }

    [Theory]
    [InlineData("5000 5001 5002 3000 3001 3002")]
    [InlineData("5000 5001 5002 1200 1201 1202")]
    [InlineData("50000 50001 50002 49980 49981 49982")]
    public void A_meter_that_is_exchanged_goes_on_from_its_new_total(string totals)
    {
        var recording = Sample.Read(Hourly("Counter (kWh)", totals), "--energy counter");

        Assert.Equal([1000, 1000, null, 1000, 1000, null], recording.Values());
        recording.AssertNotes("line 5");
    }

    [Fact]
    public void What_flowed_just_before_a_reset_is_unknown_and_not_zero()
    {
        var recording = Sample.Read(Hourly("Counter (kWh)", "0 1 3 6 10 0 1"));

        Assert.Equal([1000, 2000, 3000, 4000, null, 1000, null], recording.Values());
        recording.AssertNotes("line 7");
    }

    [Theory]
    [InlineData("E (kWh)", "5000 5001 0 5002 0 5003")]
    [InlineData("E (kWh)", "5000 5001 5002 3000 3001 3002")]
    [InlineData("E (kWh)", "5000 5002 5001 5000 4999 5001 5003")]
    [InlineData("E (kWh)", "5000 5000 5000")]
    [InlineData("Cumulative (kWh)", "10 12 11 9 8 10 13")]
    public void Totals_that_do_not_simply_climb_are_never_taken_for_the_energy_of_each_interval(string heading, string totals) =>
        Assert.Contains("--energy counter or --energy interval", Sample.Refusal(Hourly(heading, totals)));

    [Fact]
    public void A_day_of_sunshine_is_the_energy_of_each_interval() =>
        Assert.Equal(EnergyKind.Interval, Sample.Read(Hourly("E (Wh)", "0 10 400 900 300 950 500 20 0")).Energy);

    [Fact]
    public void A_kind_of_energy_is_refused_for_a_column_of_power() =>
        Assert.Contains("--unit", Sample.Refusal(Hourly("E (kW)", "5000 5001 5002"), "--energy counter"));

    [Theory]
    [InlineData(3000, 3500)]
    [InlineData(3000, 50_000)]
    [InlineData(5000, 30)]
    public void A_switch_between_two_totals_is_no_power(int first, int other)
    {
        string Row(int row) => $"2025-06-16 {row:00}:00,{row + (row is >= 6 and < 22 ? other : first)}";

        var recording = Sample.Read(Sample.Rows("time,kWh", 24, Row), "--energy counter");

        Assert.Equal(Enumerable.Range(0, 24).Select(row => row is 5 or 21 or 23 ? (double?)null : 1000), recording.Values());
        recording.AssertNotes("jumps");
    }

    [Fact]
    public void A_steady_load_that_steps_between_two_levels_is_no_counter()
    {
        int WattHours(int hour) => (hour is >= 8 and < 16 ? 150_000 : 100_000) + (hour * 7 % 5 * 10);

        var recording = Sample.Read(Sample.Rows("time,Wh", 24, hour => $"2025-06-16 {hour:00}:00,{WattHours(hour)}"));

        Assert.Equal(Enumerable.Range(0, 24).Select(hour => (double?)WattHours(hour)), recording.Values());
    }

    private static string Hourly(string heading, string values) =>
        Sample.Rows($"time,{heading}", values.Split(' ').Length, row => $"{row + 8}:00,{values.Split(' ')[row]}");
}
