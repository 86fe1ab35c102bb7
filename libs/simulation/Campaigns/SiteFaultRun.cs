using Apportion.Consensus;
using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>
/// One seed of the fault campaign for a site: a random one with a meter and an export limit, in full sun, loses one of its parts just as
/// the load behind the meter changes. It may never be past the limit for 15 s, and once repaired it must hold its target again.
/// </summary>
public sealed class SiteFaultRun
{
    private const int MaxNodes = 5;
    private const double TargetToleranceWatts = 60;

    private static readonly TimeSpan LongestExcursion = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan SampleStep = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan HealingTime = TimeSpan.FromSeconds(90);

    private readonly Random random;
    private readonly SimulatedFleet world;
    private readonly SimulatedSite site;
    private readonly RandomFrequency frequency;
    private readonly ExcursionTimer excursions;
    private readonly List<string> story = [];

    private SiteFaultRun(int seed, SolverKind solver)
    {
        random = new Random(seed);
        frequency = new(seed);
        world = new SimulatedFleet(frequency.AddTo(DrawSite(solver)), random.Next());
        frequency.Attach(world);
        site = new SimulatedSite(world, random.Next());
        excursions = new(world.Fleet.Grid);
        world.Every(SampleStep, () => excursions.Sample(site.GridWatts, world.Now));
    }

    /// <inheritdoc cref="FaultRun.Of"/>
    public static FaultRunResult Of(int seed, SolverKind solver)
    {
        var run = new SiteFaultRun(seed, solver);
        run.InjectFault();
        run.RepairAndRequireTarget();
        if (run.excursions.Longest > LongestExcursion)
        {
            run.world.Invariants.Report($"the site has been past its export limit for {run.excursions.Longest.TotalSeconds:F1} s.");
        }

        var invariants = run.world.Invariants;
        return new(seed, invariants.Violations, run.story, invariants.Cycles, run.world.Network.LinkMessages, invariants.WorstMiss);
    }

    private Fleet DrawSite(SolverKind solver)
    {
        var nodes = Enumerable.Range(0, random.Next(2, MaxNodes + 1)).Select(DrawNode).ToList();
        var meter = new MeterSpec
        {
            Positive = random.Pick(MeterSign.Import, MeterSign.Export),
            Simulated = new() { Delay = TimeSpan.FromSeconds(random.Pick(0.2, 0.5, 1)), NoiseWatts = random.Pick(2, 10, 20) },
        };
        var fleet = new Fleet
        {
            Name = "site",
            Nodes = FleetGraph.LinkBothWays(nodes),
            Consensus = new() { Solver = solver },
            Faults = [new("*", DelayMs: 1, JitterMs: 9, Loss: random.Pick(0, 0.01))],
            Grid = new() { ExportLimitWatts = random.Pick(0, 1500, 3680), Meter = meter },
            StandingDemand = random.Pick(StandingDemand.SelfConsumption, new(0), new(50_000)),
        };
        return fleet.WithFallbackShares();
    }

    private NodeSpec DrawNode(int index)
    {
        var batteryWatts = random.Next(1000, 5000);
        var roof = new ResourceSpec { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = random.Next(2000, 12_000) };
        var battery = new ResourceSpec { Name = "battery", Kind = ResourceKind.Battery, MinWatts = -batteryWatts, MaxWatts = batteryWatts };
        return RandomFleet.Node(random, index) with { Resources = random.Pick<ResourceSpec[]>([roof], [battery], [roof, battery]) };
    }

    private void InjectFault()
    {
        var grid = world.Fleet.Grid;
        Tell($"a site of {world.Nodes.Count} nodes starts, with an export limit of {grid.ExportLimitWatts} W");
        ChangeLoad();
        world.RunFor(TimeSpan.FromSeconds(12 + (2 * random.NextDouble())));
        var fault = SiteFault.All[random.Next(SiteFault.All.Count)];
        var node = world.Nodes[random.Next(world.Nodes.Count)];
        Tell($"{fault.Name} (if a node, {node.Id})");
        fault.Inject(world, site, node);
        ChangeLoad();
        world.RunFor(TimeSpan.FromSeconds(random.Pick(3, 8, 25)));
    }

    private void ChangeLoad()
    {
        var watts = random.Pick(0, 300, 3000, 8000);
        site.Load = _ => watts;
        Tell($"the load behind the meter is {watts} W{frequency.Step()}");
    }

    private void RepairAndRequireTarget()
    {
        Tell($"all is repaired");
        SiteFault.Repair(world, site);
        var deadline = world.Now + HealingTime;
        var secondsHeld = 0;
        while (secondsHeld < 5)
        {
            if (world.Now > deadline)
            {
                world.Invariants.Report($"the repaired site exports {site.GridWatts:F0} W where it should export {RightWatts():F0} W.");
                return;
            }

            world.RunFor(TimeSpan.FromSeconds(1));
            var isHeld = world.Nodes.All(node => node.IsDispatching) && Math.Abs(site.GridWatts - RightWatts()) <= TargetToleranceWatts;
            secondsHeld = isHeld ? secondsHeld + 1 : 0;
        }
    }

    /// <summary>The closed form, from the true load and the nodes' own offers.</summary>
    private double RightWatts()
    {
        var offer = world.Nodes.Aggregate(default(Offer), (sum, node) => sum + node.Controller!.Offer);
        var standing = world.Fleet.StandingDemand!;
        var surplusWatts = offer.FloorWatts + offer[1] - site.LoadWatts;
        var mostWatts = offer.MaxWatts - site.LoadWatts;
        var limitWatts = world.Fleet.Grid.ExportLimitWatts!.Value;
        var wantedWatts = standing.IsSelfConsumption ? Math.Min(Math.Max(0, surplusWatts), mostWatts) : standing.Watts;
        var allowedWatts = Math.Min(Math.Min(wantedWatts, limitWatts) + frequency.ResponseWatts, limitWatts);
        return Math.Clamp(allowedWatts, offer.FloorWatts - site.LoadWatts, mostWatts);
    }

    private void Tell(FormattableString what) =>
        story.Add(FormattableString.Invariant($"At {world.Now.TotalSeconds:F2} s: {FormattableString.Invariant(what)}"));
}
