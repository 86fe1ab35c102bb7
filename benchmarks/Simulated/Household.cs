using System.Globalization;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Benchmarks.Simulated;

/// <summary>The meter loop against a PID filter. Both steer the same simulated fleet, by the same meter and the same statuses.</summary>
internal sealed class Household : Benchmark
{
    /// <summary>Names a CSV file of seconds and watts, a row a second, to play in place of the made-up household.</summary>
    private const string FileVariable = "HOUSEHOLD_CSV";

    private const string Nodes = """
        nodes:
          a: { neighbours: [b], resources: { battery: { kind: battery, min_w: -3000, max_w: 3000 } } }
          b: { resources: { battery: { kind: battery, min_w: -2000, max_w: 2000 } } }
        """;

    private static readonly TimeSpan SampleStep = TimeSpan.FromSeconds(0.05);

    private static readonly Site[] Sites =
        [new("quick", 0.05, 0.1, 0.5, 1), new("usual", 1, 0.5, 1, 1), new("slow", 4, 1, 2, 1), new("rare meter", 1, 0.5, 1, 10)];

    public override string Name => "simulated-household";

    public override string Summary => $"the mean miss of 0 W at the meter, against a PID filter; on a made-up house, or on ${FileVariable}";

    public override IAsyncEnumerable<Row> RunAsync()
    {
        var house = Environment.GetEnvironmentVariable(FileVariable) is { } path
            ? [.. File.ReadLines(path).Skip(1).Select(row => double.Parse(row.Split(',')[1], CultureInfo.InvariantCulture))]
            : MadeUpHouse();
        return Sites.Select(site => Measure(site, house)).ToAsyncEnumerable();
    }

    private static Row Measure(Site site, double[] house)
    {
        var meter = FormattableString.Invariant($"{{ simulated: {{ delay_s: {site.MeterDelayS}, period_s: {site.PeriodS} }} }}");
        var ours = new SimulatedFleet(FleetFile.Parse($"fleet: f\nstanding_demand: 0\ngrid: {{ meter: {meter} }}\n{Nodes}", "f.yaml"), 1);
        var faults = 0;
        ours.Aggregator.Controller!.Journal.Noted += sample => faults += sample.Kind == EventKinds.MeterFault ? 1 : 0;
        var missWatts = MeanMissWatts(ours, site, house, steer: null);

        var theirs = new SimulatedFleet(FleetFile.Parse($"fleet: f\n{Nodes}", "f.yaml"), 1);
        var pid = new Pid();
        var baselineWatts = MeanMissWatts(
            theirs, site, house, gridWatts => theirs.Aggregator.Play(pid.Next(gridWatts, theirs.Aggregator.Status?.MeasuredW ?? 0)));
        return new($"{site.Name} site", missWatts, "W", baselineWatts, Target.AtMostTimesBaseline(0.8))
        {
            Note = $"{faults} false alarms of the meter",
        };
    }

    /// <param name="steer">Takes each reading of the meter, for a fleet that has none of its own.</param>
    private static double MeanMissWatts(SimulatedFleet world, Site site, double[] house, Action<double>? steer)
    {
        var grid = new SimulatedSite(world, seed: 1) { Load = time => house[Math.Min((int)time.TotalSeconds, house.Length - 1)] };
        grid.SlowConverters(TimeSpan.FromSeconds(site.DeadS), TimeSpan.FromSeconds(site.LagS));
        if (steer is not null)
        {
            var meter = new SimulatedMeterSpec { Delay = TimeSpan.FromSeconds(site.MeterDelayS), Period = TimeSpan.FromSeconds(site.PeriodS) };
            grid.AddMeter(new() { Positive = MeterSign.Export, Simulated = meter }, steer);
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

    /// <param name="DeadS">With <paramref name="LagS"/>, the converters' dead time and time constant.</param>
    private sealed record Site(string Name, double DeadS, double LagS, double MeterDelayS, double PeriodS);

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
