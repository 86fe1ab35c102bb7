using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Fleets;

public enum MeterFault
{
    None,

    /// <summary>No reading arrives.</summary>
    Silent,

    /// <summary>The last reading is repeated.</summary>
    Stuck,

    /// <summary>Readings have the sign that the fleet file does not expect.</summary>
    Reversed,
}

/// <summary>What lies around a simulated fleet: a load that no node knows of, the grid, and the meter if the fleet file has one.</summary>
public sealed class SimulatedSite
{
    private readonly SimulatedFleet world;
    private readonly Random noise;
    private double lastReadingWatts;

    /// <param name="seed">Of the meter's noise, and of when in its period it reads.</param>
    public SimulatedSite(SimulatedFleet world, int seed)
    {
        this.world = world;
        noise = new Random(seed);
        if (world.Fleet.Grid.Meter is { } meter)
        {
            Load = _ => meter.LoadWatts;
            AddMeter(meter, world.Aggregator.MeterRead);
        }
    }

    /// <summary>The watts that the load draws, by simulated time.</summary>
    public Func<TimeSpan, double> Load { get; set; } = _ => 0;

    public MeterFault MeterFault { get; set; }

    public double LoadWatts => Load(world.Now);

    /// <summary>What the plants deliver, less the nodes' own loads. NaN without plants.</summary>
    public double FleetWatts
    {
        get
        {
            var watts = 0.0;
            for (var i = 0; i < world.Nodes.Count; i++)
            {
                watts += world.Nodes[i].MeasuredWatts ?? double.NaN;
            }

            return watts;
        }
    }

    /// <summary>What truly flows to the grid now.</summary>
    public double GridWatts => FleetWatts - LoadWatts;

    /// <summary>For a controller outside the fleet, at a site whose fleet file has no meter.</summary>
    /// <param name="deliver">Takes each reading, with the meter's own sign.</param>
    public void AddMeter(MeterSpec meter, Action<double> deliver)
    {
        var period = meter.Simulated.Period;
        world.Events.After(period * noise.NextDouble(), () => world.Every(period, () => Read(meter, deliver)));
    }

    /// <summary>Makes every converter wait before it follows a reference, and then approach it with a time constant.</summary>
    public void SlowConverters(TimeSpan delay, TimeSpan lag)
    {
        foreach (var node in world.Nodes)
        {
            foreach (var resource in node.Spec.Resources.Where(resource => resource.IsControlled))
            {
                node.Plant?.SetQuirks(world.Now, resource.Name, new() { Delay = delay, Lag = lag });
            }
        }
    }

    private void Read(MeterSpec meter, Action<double> deliver)
    {
        if (MeterFault == MeterFault.Silent)
        {
            return;
        }

        if (MeterFault != MeterFault.Stuck)
        {
            var noiseWatts = meter.Simulated.NoiseWatts * ((2 * noise.NextDouble()) - 1);
            lastReadingWatts = meter.ToExportWatts(GridWatts + noiseWatts);
        }

        var watts = MeterFault == MeterFault.Reversed ? -lastReadingWatts : lastReadingWatts;
        world.Events.After(meter.Simulated.Delay, () => deliver(watts));
    }
}
