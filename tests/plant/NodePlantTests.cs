namespace Apportion.Plant.Tests;

public class NodePlantTests
{
    private readonly NodePlant plant = new([Generator, Roof, Store]);

    [Fact]
    public void Each_converter_settles_on_its_reference_and_the_link_on_300_V()
    {
        Command(0, ("gen", 1250), ("roof", 800), ("store", -500));

        Assert.Equal([1250, 800, -500], [Watts(1, "gen"), Watts(1, "roof"), Watts(1, "store")]);
        Assert.Equal(1550, plant.InverterWatts, 0.01);
        Assert.Equal(300, plant.DcLinkVolts);
    }

    [Fact]
    public void During_a_step_every_converter_keeps_to_the_droop_law_of_equation_1()
    {
        Command(0, ("gen", 700), ("store", 0));
        Command(1, ("store", 2000));

        var eta = 0.05 * 300 / Generator.MaxWatts;
        var reading = plant.Read(Seconds(1.02), "gen");

        Assert.InRange(reading.DcLinkVolts!.Value, 300.5, 315);
        Assert.Equal(300 - (eta * (reading.MeasuredWatts!.Value - 700)), reading.DcLinkVolts.Value, 1e-6);
    }

    [Fact]
    public void Steps_of_any_length_keep_power_within_limits_and_the_link_within_10_percent()
    {
        for (var seed = 0; seed < 30; seed++)
        {
            var (random, model, now) = (new Random(seed), new NodePlant([Generator, Roof, Store]), TimeSpan.Zero);
            for (var step = 0; step < 300; step++)
            {
                var resource = new[] { Generator, Roof, Store }[random.Next(3)];
                model.Command(now, new(resource.Name, double.Lerp(resource.MinWatts, resource.MaxWatts, random.NextDouble())), Seconds(3));
                now += Seconds(Math.Pow(10, random.Next(-6, 5)));
                var reading = model.Read(now, resource.Name);

                Assert.InRange(reading.MeasuredWatts!.Value, resource.MinWatts, resource.MaxWatts);
                Assert.InRange(reading.DcLinkVolts!.Value, 270, 330);
            }
        }
    }

    [Fact]
    public void A_battery_gives_what_it_holds_and_then_nothing()
    {
        Command(0, ("store", 1000));

        Assert.Equal(25, plant.Read(Seconds(900), "store").SocPercent!.Value, 0.01);
        Assert.Equal(1000, Watts(1799, "store"));
        Assert.Equal(0, Watts(1802, "store"));
        Command(1802, ("store", -1000));
        Assert.Equal(100, plant.Read(Seconds(86400), "store").SocPercent);
        Assert.Equal(0, Watts(86400, "store"));
    }

    [Fact]
    public void A_converter_that_hears_nothing_for_its_hold_time_switches_off()
    {
        plant.Command(Seconds(0), new("gen", 1000), Seconds(3));
        plant.Command(Seconds(2), new("gen", 1000), Seconds(3));

        Assert.Equal(1000, Watts(4.99, "gen"));
        Assert.Equal(0, Watts(5.02, "gen"));
        Assert.True(plant.IsSafe(Seconds(5.02), "gen"));
    }

    [Fact]
    public void PV_gives_no_more_than_the_sun()
    {
        plant.Command(Seconds(0), new("roof", 3000, AvailableWatts: 2000));
        Assert.Equal(2000, Watts(1, "roof"));

        plant.SetQuirks(Seconds(1), "roof", new() { SunWatts = 500 });
        Assert.Equal(500, Watts(2, "roof"));
    }

    [Fact]
    public void A_converter_with_quirks_is_late_slow_capped_and_ignores_small_changes()
    {
        plant.SetQuirks(Seconds(0), "gen", new() { Delay = Seconds(3), RampWattsPerSecond = 50, DeadbandWatts = 20, Cap = 0.3 });
        Command(0, ("gen", 300));

        Assert.Equal(0, Watts(2.9, "gen"));
        Assert.Equal(100, Watts(5, "gen"), 2.0);
        Command(10, ("gen", 315));
        Assert.Equal(300, Watts(20, "gen"));
        Command(20, ("gen", 1500));
        Assert.Equal(450, Watts(60, "gen"));
    }

    private void Command(double seconds, params (string Resource, double Watts)[] setpoints) =>
        Array.ForEach(setpoints, setpoint => plant.Command(Seconds(seconds), new(setpoint.Resource, setpoint.Watts)));

    private double Watts(double seconds, string resource) => plant.Read(Seconds(seconds), resource).MeasuredWatts!.Value;
}
