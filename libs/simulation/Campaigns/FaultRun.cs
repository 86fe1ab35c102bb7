using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Simulation.Checking;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <param name="Story">What was done to the fleet, and when.</param>
/// <param name="WorstMiss">See <see cref="InvariantChecker.WorstMiss"/>.</param>
public sealed record FaultRunResult(
    int Seed, IReadOnlyList<string> Violations, IReadOnlyList<string> Story, long Cycles, long Messages, double WorstMiss);

/// <summary>
/// One seed of the fault campaign: a random fleet on a bad network suffers random faults, is repaired, and must then meet the demand.
/// Every second fleet has bands, and every third a frequency curve. One in four then hears false messages, and must heal from those too.
/// </summary>
public sealed class FaultRun
{
    private const int FaultsPerRun = 12;

    /// <summary>The longest hold of a flapping link, and time to spare for a slow cycle after it.</summary>
    private static readonly TimeSpan HealingTime = TimeSpan.FromMinutes(7);

    private static readonly FaultSpec Healed = new("*", DelayMs: 1, JitterMs: 29);

    private readonly Random random;
    private readonly SolverKind solver;
    private readonly bool hasBands;
    private readonly SimulatedFleet world;
    private readonly RandomFrequency frequency;
    private readonly List<string> story = [];

    private FaultRun(int seed, SolverKind solver, Sabotage sabotage)
    {
        (random, this.solver) = (new Random(seed), solver);
        var linkFaults =
            Healed with { Loss = random.Pick(0, 0.05, 0.3), Duplicate = random.Pick(0, 0.1), Late = random.Pick(0, 0.01), LateMs = 4000 };
        var fleet = RandomUnits.AddTo(RandomFleet.Draw(random, solver), random) with { Faults = [linkFaults] };
        hasBands = random.Next(2) == 0;
        if (hasBands)
        {
            fleet = RandomBands.AddTo(fleet, random);
        }

        frequency = new(seed);
        world = new SimulatedFleet(frequency.AddTo(fleet), random.Next(), new SimulationOptions { Plants = false, Sabotage = sabotage });
        frequency.Attach(world);
        LeaseChecker.Attach(world);
    }

    /// <summary>Runs share nothing, so seeds may run in parallel.</summary>
    public static FaultRunResult Of(int seed, SolverKind solver, Sabotage sabotage = Sabotage.None)
    {
        var run = new FaultRun(seed, solver, sabotage);
        run.InjectFaults();
        run.HealAndRequireProgress();
        if (run.random.Next(4) == 0)
        {
            run.SendFalseMessagesAndRequireProgress();
        }

        var (invariants, network) = (run.world.Invariants, run.world.Network);
        return new FaultRunResult(seed, invariants.Violations, run.story, invariants.Cycles, network.LinkMessages, invariants.WorstMiss);
    }

    private void InjectFaults()
    {
        Demand();
        for (var fault = 0; fault < FaultsPerRun; fault++)
        {
            world.RunFor(TimeSpan.FromSeconds(random.Next(20) == 0 ? 50 : random.Pick(0.02, 0.3, 1, 6)));
            var node = world.Nodes[random.Next(world.Nodes.Count)];
            Tell(Inject(node) + frequency.Step());
        }

        world.RunFor(TimeSpan.FromSeconds(random.Pick(0.3, 8, 60)));
    }

    private void Tell(string happening) => story.Add(FormattableString.Invariant($"At {world.Now.TotalSeconds:F2} s: {happening}"));

    private string Inject(SimulatedNode node) => random.Next(16) switch
    {
        0 => Do(node.Kill, $"{node.Id} is killed"),
        1 => Do(node.CutPower, $"{node.Id} loses power"),
        2 => Do(node.Stop, $"{node.Id} is stopped"),
        3 => Do(node.Pause, $"{node.Id} is paused"),
        4 => Do(node.Disconnect, $"{node.Id} loses its broker"),
        5 => Do(() => node.HasUplink = false, $"{node.Id} loses its uplink"),
        6 or 7 => Do(() => node.Start(), $"{node.Id} starts afresh"),
        8 => Do(() => node.Start(OtherFleetFile()), $"{node.Id} starts with another fleet file"),
        9 => Do(() => world.Install(RandomFleet.Node(random, world.Nodes.Count)).Start(), $"n{world.Nodes.Count} joins"),
        10 => Cut([$"{node.Id}>{world.Nodes[random.Next(world.Nodes.Count)].Id}", $"{node.Id}>n0"]),
        11 => Partition(),
        12 => Do(() => Move(node), $"the offer of {node.Id} moves"),
        13 => RestartAggregator(),
        14 => Do(() => Repair(world.Nodes[random.Next(world.Nodes.Count)], node), "two nodes are repaired"),
        _ => Do(() => Demand(), "a new demand comes"),
    };

    private static string Do(Action action, string description)
    {
        action();
        return description;
    }

    private Fleet OtherFleetFile() =>
        world.Fleet with { Consensus = RandomFleet.Settings(random, random.Pick(solver, solver, SolverKind.Ratio, SolverKind.Sweep)) };

    private string Cut(string[] links)
    {
        world.Network.Faults.AddRange(links.Select(link => new FaultSpec(link, Cut: true)));
        return links.Length > 0 ? $"cut: {string.Join(", ", links)}" : "nothing happens";
    }

    private string Partition()
    {
        var side = world.Nodes.Where(_ => random.Next(2) == 0).Select(node => node.Id).ToHashSet();
        return Cut([.. world.Nodes.SelectMany(node =>
            node.Spec.Neighbours.Where(peer => side.Contains(peer) != side.Contains(node.Id)).Select(peer => $"{node.Id}/{peer}"))]);
    }

    private void Move(SimulatedNode node)
    {
        foreach (var resource in node.Spec.Resources)
        {
            var watts = 5000 * random.NextDouble();
            world.Set(node.Id, resource.Name, resource.Kind is ResourceKind.Pv or ResourceKind.Load ? new(watts) : new(MaxW: watts));
            if (hasBands && resource.IsControlled)
            {
                world.Set(node.Id, resource.Name, RandomBands.Update(resource, random));
            }
        }
    }

    private string RestartAggregator()
    {
        world.Aggregator.Kill();
        world.RunFor(TimeSpan.FromSeconds(random.Pick(0, 3)));
        world.Aggregator.ClockError += TimeSpan.FromHours(random.Next(-1, 2));
        if (random.Next(2) == 0)
        {
            world.Aggregator.EraseDisk();
        }

        world.Aggregator.Start();
        return "the aggregator restarts";
    }

    private static void Repair(params IEnumerable<SimulatedNode> nodes)
    {
        foreach (var node in nodes)
        {
            node.HasUplink = true;
            node.Resume();
            if (node.Controller is null)
            {
                node.Start();
            }
            else if (!node.IsConnected)
            {
                node.Connect();
            }
        }
    }

    private double Demand()
    {
        var watts = Math.Round(random.NextDouble() * 20_000) - 5000;
        world.Aggregator.Submit(FormattableString.Invariant($"{watts}"));
        return watts;
    }

    private void HealAndRequireProgress()
    {
        world.Network.Faults.Clear();
        world.Network.Faults.Add(Healed);
        Repair(world.Nodes);
        if (world.Nodes.Any(node => node.Spec.Resources.Any(resource => resource.Unit is not null)))
        {
            // No unit starts for a response, so only at the plain demand is there one right set of units.
            frequency.Restore();
        }

        RequireProgress(() => true);
    }

    /// <summary>Once the sender stops, every node must get to decide cycles again, with no restart, and they must be right.</summary>
    private void SendFalseMessagesAndRequireProgress()
    {
        var falseMessages = new FalseMessages(world, random);
        world.Invariants.ForgetAbandonedCycles();
        world.Invariants.ExcusesFalseMessages = true;
        for (var left = random.Pick(1, 1, 3, 10); left > 0; left--)
        {
            Move(world.Nodes[random.Next(world.Nodes.Count)]);
            Tell(falseMessages.SendOne());
        }

        // The first decision after a false message may be of the cycle that it spoilt.
        RequireDecisions(2);
        world.Invariants.ExcusesFalseMessages = false;
        RequireDecisions(1);
    }

    private void RequireDecisions(int count)
    {
        var before = world.Nodes.ToDictionary(node => node, node => node.Controller!.Decisions);
        RequireProgress(() => world.Nodes.All(node => node.Controller!.Decisions >= before[node] + count));
    }

    private void RequireProgress(Func<bool> isDone)
    {
        var demandWatts = Demand() + frequency.ResponseWatts;
        var deadline = world.Now + HealingTime;
        for (var metFor = 0; metFor < 3; metFor = Meets(demandWatts) && isDone() ? metFor + 1 : 0)
        {
            if (world.Now > deadline)
            {
                world.Invariants.Report(
                    $"the healed fleet gives {world.TotalReferenceWatts:F1} W of {demandWatts} W, or not all its nodes take part.");
                return;
            }

            world.RunFor(TimeSpan.FromSeconds(1));
        }
    }

    /// <summary>Nodes with other fleet files may open the cycle, so the widest tolerance of any is the one that holds.</summary>
    private bool Meets(double demandWatts)
    {
        var controllers = world.Nodes.Select(node => node.Controller!).ToList();
        var total = controllers.Select(node => node.Offer).Aggregate((a, b) => a + b);
        var allowedWatts = controllers.Max(node => node.LastTerms is { Solver: not SolverKind.Sweep } terms ? terms.Tolerance : 0)
            * (Math.Abs(total.FloorWatts) + total.RangeWatts);
        var rightWatts = Math.Clamp(demandWatts, total.FloorWatts, total.MaxWatts);
        return world.Nodes.All(node => node.IsDispatching) && RandomUnits.AreSettled(world, demandWatts - rightWatts)
            && Math.Abs(world.TotalReferenceWatts - rightWatts) <= allowedWatts + 0.02;
    }
}
