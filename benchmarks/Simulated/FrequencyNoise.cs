using Apportion.Simulation.Topologies;

namespace Apportion.Benchmarks.Simulated;

internal sealed class FrequencyNoise : Benchmark
{
    private const double NoiseHz = 0.005;
    private const double Hz = 49.75;
    private const int Readings = 200;

    public override string Name => "simulated-frequency-noise";

    public override string Summary =>
        "the error of the total with 5 mHz of independent noise at each node, against that of one instrument for the whole fleet";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        foreach (var topology in new[] { Topology.Ring(6), Topology.Grid(100, 10), Topology.Grid(10_000, 100) })
        {
            var run = await Task.Run(() => new FrequencyEvent(topology, readingPeriod: TimeSpan.FromSeconds(1)));
            var askedWatts = run.FullResponseWatts * (50 - Hz) / FrequencyEvent.DeviationHz;
            run.Frequency.NoiseHz = NoiseHz;
            List<double> percents = [];
            for (var reading = 0; reading < Readings; reading++)
            {
                run.Frequency.Hold(Hz);
                percents.Add(100 * (run.ResponseWatts - askedWatts) / run.FullResponseWatts);
            }

            var rootMeanSquare = Math.Sqrt(percents.Average(percent => percent * percent));
            var ofOneInstrument = 100 * NoiseHz / FrequencyEvent.DeviationHz;
            yield return new($"{topology.Ids.Count:N0} nodes, root mean square", rootMeanSquare, "% of full response", ofOneInstrument)
            {
                Note = $"{Row.Format(rootMeanSquare * run.FullResponseWatts / 100)} W; worst {Row.Format(percents.Max(Math.Abs))} %",
            };
        }
    }
}
