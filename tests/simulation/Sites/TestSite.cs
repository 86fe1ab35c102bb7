using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Tests.Sites;

/// <summary>A fleet file in simulated time, with the true power at its connection sampled twenty times a second.</summary>
internal sealed class TestSite
{
    public const string Meter = "meter: { simulated: {} }";

    public const string TwoBatteries = """
        a: { neighbours: [b], resources: { battery: { kind: battery, min_w: -3000, max_w: 3000 } } }
        b: { resources: { battery: { kind: battery, min_w: -2000, max_w: 2000 } } }
        """;

    /// <summary>Arrays without a profile are in full sun.</summary>
    public const string Farm = """
        barn:
          neighbours: [house, shed]
          resources:
            roof: { kind: pv, max_w: 12000 }
            big: { kind: battery, min_w: -3000, max_w: 3000 }
        house: { neighbours: [shed], resources: { small: { kind: battery, min_w: -2000, max_w: 2000 } } }
        shed: { resources: { roof: { kind: pv, max_w: 4000 } } }
        """;

    private readonly List<(TimeSpan At, double Watts)> samples = [];
    private readonly ExcursionTimer excursions;

    /// <param name="grid">The keys of <c>grid</c>.</param>
    /// <param name="standing">Null for no standing demand.</param>
    public TestSite(string nodes, string grid, string? standing = "self-consumption", int seed = 1, string more = "")
    {
        var text = $"fleet: site\ngrid: {{ {grid} }}\n{(standing is null ? "" : $"standing_demand: {standing}")}\n{more}\n"
            + $"nodes:\n  {nodes.ReplaceLineEndings("\n  ")}";
        World = new SimulatedFleet(FleetFile.Parse(text, "site.yaml"), seed);
        Site = new SimulatedSite(World, seed);
        excursions = new(World.Fleet.Grid);
        var journal = World.Record<Samples>(World.Topics.FleetSamples);
        Events = journal.SelectMany(message => message.Events);
        World.Every(TimeSpan.FromSeconds(0.05), () =>
        {
            samples.Add((World.Now, Site.GridWatts));
            excursions.Sample(samples[^1].Watts, World.Now);
        });
    }

    public SimulatedFleet World { get; }

    public SimulatedSite Site { get; }

    /// <summary>What the aggregator has recorded so far.</summary>
    public IEnumerable<EventSample> Events { get; }

    public FleetStatus Status => World.Aggregator.Status!;

    public double GridWatts => Site.GridWatts;

    public double LongestExcursionSeconds => excursions.Longest.TotalSeconds;

    public double Watts(string node, string resource) => World[node].Plant!.Read(World.Now, resource).MeasuredWatts!.Value;

    public TestSite Load(double watts)
    {
        Site.Load = _ => watts;
        return this;
    }

    /// <summary>Replaces the simulated meter by one that is read each second, and whose readings arrive a second late.</summary>
    /// <param name="read">Gives watts of export.</param>
    /// <param name="staleIn">Gives the time that is left to an old term of a sum.</param>
    public TestSite ReadMeterAs(Func<double> read, Func<TimeSpan?>? staleIn = null)
    {
        double? readWatts = null;
        Site.MeterFault = MeterFault.Silent;
        World.Every(TimeSpan.FromSeconds(1), () =>
        {
            if (readWatts is { } watts)
            {
                World.Aggregator.Controller?.MeterRead(watts, World.Now, staleIn?.Invoke());
            }

            readWatts = read();
        });
        return this;
    }

    /// <returns>The samples of this run, with their seconds into it.</returns>
    public List<(double Seconds, double Watts)> Run(double seconds)
    {
        var start = World.Now;
        samples.Clear();
        World.Run(seconds);
        return [.. samples.Select(sample => ((sample.At - start).TotalSeconds, sample.Watts))];
    }
}
