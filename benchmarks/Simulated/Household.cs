using System.Globalization;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Benchmarks.Simulated;

/// <summary>The meter loop against a PID filter. Both steer the same simulated fleet, by the same meter and the same statuses.</summary>
internal sealed class Household : Benchmark
{
    /// <summary>Names a CSV file of seconds and watts, a row a second, to play in place of the made-up household.</summary>
    private const string FileVariable = "HOUSEHOLD_CSV";

    private static readonly TimeSpan SampleStep = TimeSpan.FromSeconds(0.05);

    public override string Name => "simulated-household";

    public override string Summary => $"the mean miss of 0 W at the meter, against a PID filter; on a made-up house, or on ${FileVariable}";

    public override IAsyncEnumerable<Row> RunAsync()
    {
        var house = Environment.GetEnvironmentVariable(FileVariable) is { } path
            ? [.. File.ReadLines(path).Skip(1).Select(row => double.Parse(row.Split(',')[1], CultureInfo.InvariantCulture))]
            : MadeUpHouse();
        return MeteredSite.All.Select(site => Measure(site, house)).ToAsyncEnumerable();
    }

    private static Row Measure(MeteredSite site, double[] house)
    {
        var ours = new SimulatedFleet(site.HoldingZero(), seed: 1);
        var faults = 0;
        ours.Aggregator.Controller!.Journal.Noted += sample => faults += sample.Kind == EventKinds.MeterFault ? 1 : 0;
        var missWatts = MeanMissWatts(ours, site, house, steer: null);

        var theirs = new SimulatedFleet(MeteredSite.TwoBatteries, seed: 1);
        var pid = new Pid();
        var baselineWatts = MeanMissWatts(
            theirs, site, house, gridWatts => theirs.Aggregator.Play(pid.Next(gridWatts, theirs.Aggregator.Status?.MeasuredW ?? 0)));

        // On the other sites much of the load has changed again before any law can answer it.
        var target = site == MeteredSite.Quick ? Target.AtMostTimesBaseline(0.8) : null;
        return new(site.Name, missWatts, "W", baselineWatts, target)
        {
            Note = $"{faults} false alarms of the meter",
        };
    }

    /// <param name="steer">Takes each reading of the meter, for a fleet that has none of its own.</param>
    private static double MeanMissWatts(SimulatedFleet world, MeteredSite site, double[] house, Action<double>? steer)
    {
        var grid = site.Around(world, seed: 1);
        grid.Load = time => house[Math.Min((int)time.TotalSeconds, house.Length - 1)];
        if (steer is not null)
        {
            grid.AddMeter(site.Meter(), steer);
        }

        List<double> misses = [];
        world.Every(SampleStep, () => misses.Add(Math.Abs(grid.GridWatts)));
        world.RunFor(TimeSpan.FromSeconds(house.Length));
        return misses.Average();
    }

    /// <summary>Half an hour of a base load, and of appliances that each switch at random.</summary>
    private static double[] MadeUpHouse()
    {
        var random = new Random(1);
        (double Watts, double MeanOnS, double MeanOffS)[] appliances = [(120, 300, 400), (400, 20, 60), (1200, 15, 45), (2000, 90, 400)];
        var isOn = new bool[appliances.Length];
        var watts = new double[1800];
        for (var second = 0; second < watts.Length; second++)
        {
            watts[second] = 250 + (20 * random.NextDouble());
            foreach (var (index, appliance) in appliances.Index())
            {
                isOn[index] ^= random.NextDouble() < 1 / (isOn[index] ? appliance.MeanOnS : appliance.MeanOffS);
                watts[second] += isOn[index] ? appliance.Watts : 0;
            }
        }

        return watts;
    }

    /// <summary>Gains of 0.3, 0.3 and 0.1, with the derivative on the fleet's measured power.</summary>
    private sealed class Pid
    {
        private double errorSumWatts;
        private double? lastFleetWatts;

        public double Next(double gridWatts, double fleetWatts)
        {
            var changeWatts = fleetWatts - (lastFleetWatts ?? fleetWatts);
            lastFleetWatts = fleetWatts;
            errorSumWatts -= gridWatts;
            return (0.3 * -gridWatts) + (0.3 * errorSumWatts) - (0.1 * changeWatts);
        }
    }
}
