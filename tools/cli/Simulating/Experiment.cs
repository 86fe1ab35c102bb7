using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.PvProfile;
using Apportion.Simulation.Fleets;

namespace Apportion.Cli.Simulating;

/// <summary>Plays a scenario's demand and profiles to a simulated fleet, and measures how its total reference follows.</summary>
internal sealed class Experiment
{
    /// <summary>How often the demand is looked up.</summary>
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(50);

    private static readonly TimeSpan AfterSettling = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(30);

    private readonly Scenario scenario;
    private readonly CycleLog cycles;
    private readonly ErrorMeter error = new();
    private int dispatching;
    private double shortfallWatts;

    public Experiment(Scenario scenario)
    {
        this.scenario = scenario;
        World = new(scenario.Fleet, scenario.Seed);
        cycles = new(World);
        World.ReferenceChanged += _ => MeasureError();

        // The profile service's own logic, so that values come as often as they would from it.
        var broadcast = new Broadcast(scenario.Profiles, World.Topics, scenario.Speed);
        World.Every(Broadcast.Tick, () => broadcast.Advance(World.Now).ForEach(World.Network.FromSite));
        World.Every(Tick, PlayDemand);
    }

    public SimulatedFleet World { get; }

    public double? DemandWatts { get; private set; }

    /// <summary>When every node had decided one cycle, and was dispatching.</summary>
    public TimeSpan? SettledAt { get; private set; }

    public double MeasuredWatts => World.Nodes.Sum(node => node.MeasuredWatts ?? double.NaN);

    private TimeSpan End => scenario.Duration ?? (SettledAt + AfterSettling) ?? LongestWait;

    /// <summary>Runs until the whole fleet has first agreed, or for the given time.</summary>
    public bool Settle(TimeSpan within)
    {
        if (SettledAt is null && World.RunUntil(HasSettled, within))
        {
            SettledAt = World.Now;
            MeasureError();
            MeasureShortfall();
        }

        return SettledAt is not null;
    }

    /// <param name="progress">Hears the share of the run that is done.</param>
    public SimulationReport Run(Action<double> progress)
    {
        while (World.Now < End)
        {
            var slice = Times.Earliest(End - World.Now, Tick);
            if (SettledAt is null)
            {
                Settle(slice);
            }
            else
            {
                World.RunFor(slice);
            }

            progress(World.Now / End);
        }

        MeasureError();
        return new()
        {
            Fleet = scenario.Fleet.Name,
            Nodes = World.Nodes.Count,
            Solver = Terminal.Word(scenario.Fleet.Consensus.Solver),
            Seed = scenario.Seed,
            DurationS = World.Now.TotalSeconds,
            DemandW = scenario.Signal is null ? scenario.DemandWatts : null,
            SettledS = SettledAt?.TotalSeconds,
            ErrorW = error.Summarise(),
            ShortfallW = SettledAt is null ? null : shortfallWatts,
            Cycles = World.Invariants.Cycles,
            CycleS = cycles.MeanSeconds,
            CycleIterations = cycles.MeanIterations,
            Messages = World.Network.LinkMessages,
            Violations = World.Invariants.Violations,
        };
    }

    // This runs after every step, so it goes on from the first node that was not dispatching, and looks at them all only in the end.
    private bool HasSettled()
    {
        while (cycles.Count > 0 && dispatching < World.Nodes.Count && World.Nodes[dispatching].IsDispatching)
        {
            dispatching++;
        }

        if (dispatching < World.Nodes.Count)
        {
            return false;
        }

        dispatching = 0;
        return World.Nodes.All(node => node.IsDispatching);
    }

    private void PlayDemand()
    {
        var watts = scenario.DemandAt(World.Now);
        if (watts != DemandWatts)
        {
            DemandWatts = watts;
            MeasureError();
            World.Aggregator.Play(watts);
        }

        MeasureShortfall();
    }

    // From the nodes' own limits: the aggregator hears of them late, and reports too seldom to catch a brief demand.
    private void MeasureShortfall()
    {
        if (SettledAt is not null && World.Now < End && DemandWatts is { } watts)
        {
            var reach = World.Nodes.Aggregate(default(Offer), (sum, node) => sum + (node.Controller?.Offer ?? default));
            var beyondWatts = Math.Round(watts - Math.Clamp(watts, reach.FloorWatts, reach.MaxWatts), 3);
            shortfallWatts = Math.Abs(beyondWatts) > Math.Abs(shortfallWatts) ? beyondWatts : shortfallWatts;
        }
    }

    private void MeasureError() => error.Set(World.Now, SettledAt is null ? null : World.TotalReferenceWatts - DemandWatts);
}
