using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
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
    private readonly SiteRecorder recorder;
    private readonly List<ResourceRecorder> loads;
    private readonly List<ResourceRecorder> priced;
    private readonly List<ResourceRecorder> units;
    private readonly TimeSpan lastFaultChange;
    private int dispatching;
    private double shortfallWatts;

    public Experiment(Scenario scenario)
    {
        this.scenario = scenario;
        World = new(scenario.Fleet, scenario.Seed);
        Cycles = new(World, new NodeOutages(World));
        Site = new(World, scenario.Seed) { Load = time => scenario.Load.WattsAt(time, scenario.Speed) };
        if (scenario.ConverterDelay + scenario.ConverterLag > TimeSpan.Zero)
        {
            Site.SlowConverters(scenario.ConverterDelay, scenario.ConverterLag);
        }

        recorder = new(World, Site);
        Response = scenario.Frequency is { } recorded ? new(this, recorded, scenario.Speed, scenario.Seed) : null;
        Resources = ResourceRecorder.AllOf(World);
        loads = [.. Resources.Where(resource => !resource.Spec.IsControlled)];
        priced = [.. Resources.Where(resource => resource.Spec.CostPerKwh != 0)];
        units = [.. Resources.Where(resource => resource.Spec.Unit is not null)];
        lastFaultChange = scenario.LastFaultChange;
        World.ReferenceChanged += _ => MeasureError();

        // The profile service's own logic, so that values come as often as they would from it.
        var broadcast = new Broadcast(scenario.Profiles, World.Topics, scenario.Speed);
        World.Every(Broadcast.Tick, () => broadcast.Advance(World.Now).ForEach(World.Network.FromSite));
        World.Every(Tick, Step);
    }

    public SimulatedFleet World { get; }

    public CycleLog Cycles { get; }

    public ErrorMeter Error { get; } = new();

    /// <summary>Null unless a frequency is played.</summary>
    public ResponseRecorder? Response { get; }

    public bool HasSignal => scenario.Signal is not null;

    public double? DemandWatts { get; private set; }

    public SimulatedSite Site { get; }

    public IReadOnlyList<ResourceRecorder> Resources { get; }

    /// <summary>Whether the aggregator stands between the demand and the fleet, for a meter, a limit or a standing demand.</summary>
    public bool IsSite => scenario.Fleet.Grid != new GridSpec() || scenario.Fleet.StandingDemand is not null;

    /// <summary>What should flow to the grid.</summary>
    public double? TargetWatts => recorder.TargetWatts;

    /// <summary>What the fleet's references should add up to.</summary>
    public double? AskedWatts => PlainWatts + (Response?.LeasedWatts ?? 0);

    /// <summary>As <see cref="AskedWatts"/>, without the response to the frequency.</summary>
    public double? PlainWatts => IsSite ? World.Aggregator.Controller?.LeasedWatts : DemandWatts;

    /// <summary>When every running node had decided one cycle, and was dispatching.</summary>
    public TimeSpan? SettledAt { get; private set; }

    public double MeasuredWatts => Site.FleetWatts;

    private TimeSpan End =>
        scenario.Duration ?? Times.Latest((SettledAt + AfterSettling) ?? LongestWait, lastFaultChange + AfterSettling);

    /// <summary>Runs until the whole fleet has first agreed, or for the given time.</summary>
    public bool Settle(TimeSpan within)
    {
        if (SettledAt is null && World.RunUntil(HasSettled, within))
        {
            SettledAt = World.Now;
            MeasureError();
            MeasureShortfall(Reach());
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
            DemandW = scenario.Signal is null ? scenario.DemandWatts ?? scenario.Fleet.StandingDemand?.Watts : null,
            IsSelfConsumption = scenario is { Signal: null, DemandWatts: null, Fleet.StandingDemand.IsSelfConsumption: true },
            SettledS = SettledAt?.TotalSeconds,
            ErrorW = Error.Summarise(),
            ShortfallW = SettledAt is null ? null : shortfallWatts,
            Cycles = World.Invariants.Cycles,
            CycleS = Cycles.MeanSeconds,
            CycleIterations = Cycles.MeanIterations,
            Messages = World.Network.LinkMessages,
            Violations = World.Invariants.Violations,
            Grid = IsSite ? recorder.Report() : null,
            Frequency = Response?.Report(),
            UnservedWh = recorder.UnservedWattHours,
            Cost = Math.Round(priced.Sum(resource => resource.Cost), 6),
            Resources = Resources.ToDictionary(resource => resource.Name, resource => resource.Report()),
        };
    }

    private static bool IsDispatchingOrDown(SimulatedNode node) => node.IsDispatching || node.Controller is null;

    // This runs after every step, so it goes on from the first node that was not dispatching, and looks at them all only in the end.
    private bool HasSettled()
    {
        while (Cycles.Count > 0 && dispatching < World.Nodes.Count && IsDispatchingOrDown(World.Nodes[dispatching]))
        {
            dispatching++;
        }

        if (dispatching < World.Nodes.Count)
        {
            return false;
        }

        dispatching = 0;
        return World.Nodes.All(IsDispatchingOrDown);
    }

    private void Step()
    {
        var reach = Reach();
        if (World.Now > TimeSpan.Zero)
        {
            recorder.Sample(Tick, DemandWatts, Response?.AskedWatts ?? 0, reach, isJudged: SettledAt is not null);
            Response?.Sample(recorder.PlainTargetWatts);
            loads.ForEach(load => load.SampleLoad(Tick));
            priced.ForEach(resource => resource.SampleOutput());
            units.ForEach(unit => unit.SampleStarts());
        }

        PlayDemand();
        MeasureShortfall(reach);
    }

    // From the nodes' own limits: the aggregator hears of them late, and reports too seldom to catch a brief demand.
    private Offer Reach() => World.Nodes.Aggregate(default(Offer), (sum, node) => sum + (node.Controller?.Offer ?? default));

    private void PlayDemand()
    {
        var watts = scenario.DemandAt(World.Now);
        if (watts != DemandWatts)
        {
            DemandWatts = watts;
            World.Aggregator.Play(watts);
            MeasureError();
        }
        else if (IsSite || Response is not null)
        {
            MeasureError();
        }
    }

    private void MeasureShortfall(Offer reach)
    {
        if (SettledAt is not null && World.Now < End && AskedWatts is { } watts)
        {
            var beyondWatts = Math.Round(watts - Math.Clamp(watts, reach.FloorWatts, reach.MaxWatts), 3);
            shortfallWatts = Math.Abs(beyondWatts) > Math.Abs(shortfallWatts) ? beyondWatts : shortfallWatts;
        }
    }

    private void MeasureError()
    {
        Error.Set(World.Now, SettledAt is null ? null : World.TotalReferenceWatts - AskedWatts);
        Response?.MeasureMiss();
    }
}
