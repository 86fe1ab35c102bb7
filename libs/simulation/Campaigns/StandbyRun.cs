using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Simulation.Fleets;
using Apportion.Simulation.Standby;
using Apportion.Simulation.Topologies;
using static System.FormattableString;

namespace Apportion.Simulation.Campaigns;

/// <summary>
/// One seed of the fault campaign for a pair of aggregators. Either may fail, just before or after a command, and then returns. Power must
/// go straight from one demand to the next, no id may count twice, and one aggregator must lead with the limits that were last set.
/// </summary>
public sealed class StandbyRun
{
    private const int FaultsPerRun = 4;
    private const double ToleranceWatts = 10;

    /// <summary>Only just longer than a takeover, so that a slow one shows as a dip.</summary>
    private static readonly TimeSpan Lease = Election.TakeoverTime + TimeSpan.FromSeconds(1);

    private readonly Random random;
    private readonly SimulatedFleet world;
    private readonly SimulatedSiteBroker broker;
    private readonly List<string> story = [];
    private readonly HashSet<string> acceptedIds = [];
    private double previousWatts;
    private double demandWatts;
    private double? importLimitWatts;
    private int lastId;

    private StandbyRun(int seed, SolverKind solver)
    {
        random = new Random(seed);
        var fleet = Topology.Ring(3).ToFleet() with { Lease = Lease, Consensus = new() { Solver = solver } };
        world = new SimulatedFleet(fleet, random.Next(), new SimulationOptions { Plants = false });
        broker = new SimulatedSiteBroker(world);
        world.Network.Published += CheckResult;
    }

    public static FaultRunResult Of(int seed, SolverKind solver)
    {
        var run = new StandbyRun(seed, solver);
        run.Begin();
        for (var fault = 0; fault < FaultsPerRun; fault++)
        {
            run.InjectAndRepair();
        }

        var (invariants, network) = (run.world.Invariants, run.world.Network);
        return new FaultRunResult(seed, invariants.Violations, run.story, invariants.Cycles, network.LinkMessages, invariants.WorstMiss);
    }

    private void Begin()
    {
        broker.Start("a");
        broker.Start("b");
        world.RunFor(TimeSpan.FromSeconds(1));
        SendDemand();
        world.RunFor(TimeSpan.FromSeconds(3));
        previousWatts = demandWatts;
    }

    private void InjectAndRepair()
    {
        Watch(random.NextDouble());
        var victim = broker.Instances[random.Next(broker.Instances.Count)];
        var commandFirst = random.Next(3) == 0;
        if (commandFirst)
        {
            SendCommand();
            Watch(random.Pick(0, 0.0006, 0.1));
        }

        var repair = Inject(victim);
        Watch(random.Pick(0, 0.5, 3));
        if (!commandFirst)
        {
            SendCommand();
        }

        Watch(random.Pick(0, 1, 3, 12));
        Tell("it is repaired");
        repair();
        Watch(Lease.TotalSeconds);
        previousWatts = demandWatts;
        RequireOneLeader();
    }

    /// <returns>What repairs it.</returns>
    private Action Inject(SimulatedInstance victim)
    {
        var who = victim.IsLeading ? "the leader" : "the standby";
        var (what, fail, repair) = random.Pick<(string, Action, Action)>(
            ("is killed", victim.Kill, victim.Start),
            ("is stopped", victim.Stop, victim.Start),
            ("freezes", victim.Freeze, victim.Thaw),
            ("loses the broker", victim.Disconnect, victim.Connect),
            ("is killed, and loses its disk", victim.Kill, StartEmpty),
            ("is killed, and will boot with a wrong clock", victim.Kill, StartAtWrongTime));
        Tell($"{who} {what}");
        fail();
        return repair;

        void StartEmpty()
        {
            victim.Disk = [];
            victim.Start();
        }

        void StartAtWrongTime()
        {
            victim.ClockError -= TimeSpan.FromMinutes(random.Next(1, 100));
            victim.Start();
        }
    }

    private void SendCommand() => random.Pick<Action>(SendDemand, SendDemand, SendLimit, SendUsedId)();

    /// <summary>It names its end, as one must that is to count however long it waits for a restart.</summary>
    private void SendDemand()
    {
        demandWatts = random.Next(1000, 2500);
        Send(world.Topics.DemandSet, Invariant($$"""{"watts": {{demandWatts}}, "id": "{{++lastId}}", "until": "2026-01-02T00:00Z"}"""));
    }

    private void SendUsedId() => Send(world.Topics.DemandSet, $$"""{"watts": 500, "id": "{{random.Next(lastId) + 1}}"}""");

    private void SendLimit()
    {
        importLimitWatts = random.Next(1000, 2000);
        Send(world.Topics.LimitsSet, Invariant($$"""{"import_limit_w": {{importLimitWatts}}}"""));
    }

    private void Send(string topic, string payload)
    {
        Tell($"an operator sends {payload}");
        broker.Publish(topic, payload);
    }

    private void Tell(string what) => story.Add(Invariant($"At {world.Now.TotalSeconds:F3} s: {what}"));

    private void Watch(double seconds)
    {
        var least = Math.Min(previousWatts, demandWatts) - ToleranceWatts;
        var most = Math.Max(previousWatts, demandWatts) + ToleranceWatts;
        if (world.RunUntil(() => world.TotalReferenceWatts < least || world.TotalReferenceWatts > most, TimeSpan.FromSeconds(seconds)))
        {
            world.Invariants.Report($"the fleet gives {world.TotalReferenceWatts:F0} W between {previousWatts} W and {demandWatts} W.");
        }
    }

    private void RequireOneLeader()
    {
        Watch(0.1);
        var leaders = broker.Instances.Count(instance => instance.IsLeading);
        if (leaders != 1)
        {
            world.Invariants.Report($"{leaders} aggregators lead.");
        }

        foreach (var target in broker.Instances.Select(instance => instance.Instance!.Controller.Target))
        {
            if (target.Watts != demandWatts || target.Limits.ImportWatts != importLimitWatts)
            {
                world.Invariants.Report($"an aggregator holds {target.Watts} W and an import limit of {target.Limits.ImportWatts} W.");
            }
        }
    }

    private void CheckResult(Publication publication)
    {
        if (publication.Topic == world.Topics.DemandResult
            && Json.TryDecode<DemandResult>(publication.Payload, out var result)
            && result is { Accepted: true, Id: { } id }
            && !acceptedIds.Add(id))
        {
            world.Invariants.Report($"the id {id} was accepted twice.");
        }
    }
}
