namespace Apportion.Converters.Tests;

public class WritePacerTests
{
    [Fact]
    public void An_hour_of_5_W_noise_causes_only_watchdog_refreshes()
    {
        var random = new Random(1);

        var writes = Writes(new() { Driver = DriverKind.Sunspec }, refresh: 15, until: 3600, _ => 1000 + (10 * random.NextDouble()) - 5);

        Assert.Equal(Enumerable.Range(0, 240).Select(i => 15.0 * i), writes.Select(write => write.At));
    }

    [Fact]
    public void A_change_within_the_deadband_goes_out_with_the_next_refresh_and_a_stop_at_once() => Assert.Equal(
        [(0, 20), (15, 8), (20, 0)], Writes(new() { DeadbandWatts = 15 }, refresh: 15, until: 30, at => at < 5 ? 20 : at < 20 ? 8 : 0));

    [Fact]
    public void Changes_keep_the_least_interval_and_refreshes_between_them_repeat_the_old_value() => Assert.Equal(
        [(0, 100), (2, 100), (3, 400), (5, 400), (6, 700)],
        Writes(new() { MinInterval = Seconds(3) }, refresh: 2, until: 7, at => 100 + (100 * at)));

    [Fact]
    public void A_ramp_limit_holds_from_the_first_write_and_after_a_long_rest()
    {
        var writes = Writes(new() { RampWattsPerSecond = 50, DeadbandWatts = 20 }, refresh: 15, until: 40, at => at < 30 ? 512 : 200);

        Assert.Equal((10.2, 512), writes.First(write => write.Watts == 512));
        Assert.Equal(200, writes[^1].Watts);
        Assert.All(writes.Zip(writes.Skip(1)), pair => Assert.InRange(pair.Second.Watts - pair.First.Watts, -5.001, 5.001));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void A_ramp_never_asks_a_unit_for_less_than_its_least_power(int sign)
    {
        var spec = new ConverterSpec { RampWattsPerSecond = 200, MinInterval = Seconds(1) };

        var writes = Writes(spec, refresh: 15, until: 10, at => at < 4 ? sign * 2900 : 0, new(OnMinWatts: 2400));

        Assert.Equal([2400, 2600, 2800, 2900, 2700, 2500, 0], writes.Select(write => (sign * write.Watts) + 0.0));
    }

    private static List<(double At, double Watts)> Writes(
        ConverterSpec spec, double refresh, int until, Func<double, double> asked, UnitSpec? unit = null)
    {
        var pacer = new WritePacer(spec, Seconds(refresh)) { Unit = unit };
        return
        [
            .. from tick in Enumerable.Range(0, 10 * until)
               let now = TimeSpan.FromMilliseconds(100 * tick)
               let watts = asked(now.TotalSeconds)
               where pacer.Due(watts) <= now
               select (now.TotalSeconds, pacer.Next(now, watts)),
        ];
    }
}
