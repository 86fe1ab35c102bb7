namespace Apportion.Simulation.Fleets;

/// <summary>The grid's frequency in a simulation, and an instrument at each node that measures it.</summary>
/// <remarks>The fleet's power does not move the frequency: the grid is taken to be far larger than the fleet.</remarks>
public sealed class SimulatedFrequency
{
    /// <summary>A reading that has not changed is repeated only this often, which keeps it fresh at little cost in a large fleet.</summary>
    private static readonly TimeSpan RepeatInterval = TimeSpan.FromSeconds(1);

    private readonly SimulatedFleet world;
    private readonly Random random;
    private TimeSpan repeatAt;

    /// <param name="period">How often the instruments read.</param>
    /// <param name="seed">Of the noise.</param>
    public SimulatedFrequency(SimulatedFleet world, TimeSpan period, int seed)
    {
        this.world = world;
        random = new Random(seed);
        world.Every(period, Read);
    }

    /// <summary>Raised when the instruments have read, and every node has acted on its reading.</summary>
    public event Action? Measured;

    /// <summary>The true frequency by simulated time. While it is null, no instrument reads.</summary>
    public Func<TimeSpan, double?> Source { get; set; } = _ => null;

    /// <summary>The standard deviation of each reading's error, which is normal and independent of every other.</summary>
    public double NoiseHz { get; set; }

    /// <summary>The true frequency when the instruments last read.</summary>
    public double? Hz { get; private set; }

    /// <summary>Holds the frequency at one value from this instant on.</summary>
    public void Hold(double? hz)
    {
        Source = _ => hz;
        Read();
    }

    private void Read()
    {
        var before = Hz;
        Hz = Source(world.Now);
        if (Hz is { } hz && (hz != before || NoiseHz > 0 || world.Now >= repeatAt))
        {
            repeatAt = world.Now + RepeatInterval;
            foreach (var node in world.Nodes)
            {
                node.MeasureFrequency(hz + (NoiseHz * DrawNormal()));
            }
        }

        Measured?.Invoke();
    }

    /// <summary>The Box-Muller transform.</summary>
    private double DrawNormal() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
}
