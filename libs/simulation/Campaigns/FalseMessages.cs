using Apportion.Consensus;
using Apportion.Consensus.Cycles;
using Apportion.Consensus.Links;
using Apportion.Consensus.Offers;
using Apportion.Consensus.Solvers;
using Apportion.Contracts.Links;
using Apportion.Contracts.Messages;
using Apportion.Simulation.Fleets;

namespace Apportion.Simulation.Campaigns;

/// <summary>A neighbour that has gone wrong: it takes the next true message on some link, changes its numbers, and sends it.</summary>
internal sealed class FalseMessages(SimulatedFleet world, Random random)
{
    private const string Stranger = "stranger";

    /// <returns>What was sent.</returns>
    public string SendOne()
    {
        if (Overhear() is not { } overheard || !LinkCodec.TryDecode(overheard.Payload, out var message))
        {
            return "no link carries a message to falsify";
        }

        var link = world.Topics.Parse(overheard.Topic);
        var sender = random.Pick(link.Detail, link.Detail, Stranger);
        var (falsified, change) = Falsify(message with { Sequence = message.Sequence + random.Pick(0, 0, 1) });
        world[link.Node].Deliver(new Incoming(world.Topics.Link(link.Node, sender), LinkCodec.Encode(falsified)));
        return $"{link.Node} hears {change} from {sender}";
    }

    /// <summary>The false message arrives before the true one, which is still on its way.</summary>
    private Publication? Overhear()
    {
        Publication? overheard = null;
        var toSkip = random.Next(12);
        world.Network.Published += Listen;
        world.RunUntil(() => overheard is not null, TimeSpan.FromSeconds(10));
        world.Network.Published -= Listen;
        return overheard;

        void Listen(Publication publication)
        {
            if (world.Topics.Parse(publication.Topic) is { Kind: TopicKind.Link, Node: not Stranger } && toSkip-- == 0)
            {
                overheard = publication;
            }
        }
    }

    private (LinkMessage Message, string Change) Falsify(LinkMessage message)
    {
        var count = random.Pick((1L << 53) - random.Next(2), 1L << 52, (1L << 48) - random.Next(4), 1L << 47, random.NextInt64(1L << 48));
        return random.Next(9) switch
        {
            0 => (message with { Counter = count }, $"cycle counter {count}"),
            1 => (message with { Sequence = count }, $"sequence number {count}"),
            2 => (message with { Demand = message.Demand with { Number = count, Watts = 1e6 } }, $"demand number {count}"),
            3 => (message with { Sender = new(random.Pick(message.Sender.Boot, 7UL), 1 << 28), Stance = Stance.Yielded }, "a false boot"),
            4 => (message with { Decision = FalseDecision(message) }, "a false decision"),
            5 => (message with { Counter = count, Cycle = NewCycle(message, count) }, $"of a cycle {count} that nobody opened"),
            _ => (WithFalseState(message), "a false state of a cycle"),
        };
    }

    private Decision FalseDecision(LinkMessage message)
    {
        var cycle = message.Cycle?.Terms.Id ?? new CycleId(message.Counter, "nobody", 1);
        return new Decision(cycle, FalseMasses().OverS(), EntryBits: random.Pick(0UL, 1UL, ulong.MaxValue), Spread: 0);
    }

    private RunningCycle NewCycle(LinkMessage message, long counter)
    {
        var solver = random.Pick(SolverKind.Ratio, SolverKind.Sweep);
        var id = new CycleId(counter, "nobody", 1);
        var terms = new CycleTerms(id, message.Demand.Entry, solver, random.Pick(0, 32), Tolerance: 1e-4, DispatchMode.Early)
        {
            MergedBits = random.Pick(0, 0, Band.BitsWithinTier),
        };
        var masses = FalseMasses();
        var ratioState = new RatioState(0, masses, 0, Failed: false, masses.OverS(), masses.OverS(), 0, 0, 0);
        return new RunningCycle(terms, solver == SolverKind.Ratio ? ratioState : new SweepState(IsChild: false));
    }

    private LinkMessage WithFalseState(LinkMessage message)
    {
        var counter = message.Counter + (message.Cycle is null ? 1 : 0);
        var cycle = message.Cycle ?? NewCycle(message, counter);
        SolverState state =
            cycle.State is RatioState ratio ? FalseState(ratio) : new SweepState(IsChild: true, random.Pick<Masses?>(null, FalseMasses()));
        return message with { Counter = counter, Cycle = cycle with { State = state } };
    }

    private RatioState FalseState(RatioState state)
    {
        var count = random.Pick(50, 20_000, 1 << 28);
        return random.Next(5) switch
        {
            0 => state with { Step = count },
            1 => state with { Step = count, Epoch = count },
            2 => state with { Depth = random.Pick(state.Depth, count), Height = count },
            3 => state with { Max = FalseMasses().OverS(), Min = FalseMasses().OverS() },
            _ => state with { Sent = FalseMasses() },
        };
    }

    private Masses FalseMasses()
    {
        var watts = random.Pick(1, 1e4, 1e18, 1e50);
        var offer = new Offer(random.Pick(0, -watts), Tier1Watts: watts * random.NextDouble());
        return Masses.Of(offer + Offer.InBand(Band.Of(3, random.Pick(0, 0.2)), watts), random.Pick(0, 0.5));
    }
}
