using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Consensus;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;
using Apportion.Profiles.Playing;
using Apportion.Simulation.Topologies;

namespace Apportion.Cli.Simulating;

/// <summary>The flags of <c>simulate</c> that make up a scenario.</summary>
internal sealed class ScenarioOptions
{
    public static readonly TimeSpan LongestRun = TimeSpan.FromDays(31);

    private static readonly Option<double?> Demand =
        NumberOption.Watts("--demand-w", "A constant demand; the file's, or half the fleet's ratings.");

    private static readonly Option<double?> Loss =
        NumberOption.Real("--loss", "share", 0, 1, "The share of messages that are lost, as in 0.05.");

    private static readonly Option<double?> Tolerance = NumberOption.Real(
        "--tolerance", "rho", ConsensusSettings.MinTolerance, ConsensusSettings.MaxTolerance, "The paper's rho, in place of the file's.");

    private static readonly Option<int?> MaxDelay = NumberOption.Whole(
        "--max-delay", 0, ConsensusSettings.MaxDelayLimit, "The paper's delay bound in steps, in place of the file's.");

    private readonly Lock reading = new();

    private readonly Option<int?> randomFaults =
        NumberOption.Whole("--random-faults", 1, 1000, "Add this many outages of nodes and cuts of links, drawn from the seed.");

    private readonly SignalOptions signal = new();
    private readonly FrequencyOptions frequency = new();
    private readonly Option<double?> duration = NumberOption.Seconds(
        "--duration", 0.001, LongestRun.TotalSeconds, "The simulated time; the signal's or frequency's, or a minute past first agreement.");

    private readonly Option<double?> speed =
        NumberOption.Real("--speed", "x", 0.01, 1e5, "How fast the profiles, the signal and the frequency play; 1 unless given.");

    private readonly Option<double?> delay = NumberOption.Real("--delay-ms", "ms", 0, 60_000, "The delay of every link.");
    private readonly Option<double?> jitter = NumberOption.Real("--jitter-ms", "ms", 0, 60_000, "A further delay, from 0 to this.");
    private readonly Option<double?> late = NumberOption.Real("--late", "share", 0, 1, "The share of messages that are up to 3 s late.");

    private readonly Option<double?> converterDelay =
        NumberOption.Seconds("--converter-delay-s", 0, 600, "How long every converter waits before it follows a reference.");

    private readonly Option<double?> converterLag =
        NumberOption.Seconds("--converter-lag-s", 0, 600, "The time constant with which it then follows.");

    public static Option<int?> Seed { get; } = NumberOption.Whole("--seed", 0, 1_000_000_000, "The seed of all chance; 1 unless given.");

    public static Option<SolverKind?> Solver { get; } = WordOption.Of<SolverKind>("--solver", "The solver, in place of the fleet file's.");

    /// <summary>Those that have a meaning for one cycle that takes no time.</summary>
    public static Option[] OfOneCycle =>
        [CommonOptions.Fleet, TopologyOptions.Shape, TopologyOptions.EdgeColumns, Demand, Seed, Tolerance, MaxDelay, Loss];

    public static bool NamesFleet(ParseResult parsed) =>
        (parsed.GetValue(CommonOptions.Fleet) ?? parsed.GetValue(TopologyOptions.Shape)) is not null;

    public static bool TunesRatio(ParseResult parsed) => parsed.GetValue(Tolerance) is not null || parsed.GetValue(MaxDelay) is not null;

    public void AddTo(Command command)
    {
        Array.ForEach([.. OfOneCycle, delay, jitter, late, randomFaults, Solver, duration, speed], command.Add);
        Array.ForEach<Option>([converterDelay, converterLag, .. frequency.Options], command.Add);
        signal.AddTo(command);
        command.AddExclusive([CommonOptions.Fleet], [TopologyOptions.Shape, TopologyOptions.EdgeColumns]);
        command.AddExclusive([Demand], [.. signal.Options]);
    }

    /// <summary>The scenario of another seed, which may draw another graph and other faults. Any thread may ask.</summary>
    public Scenario Reseed(ParseResult parsed, Scenario first, int seed)
    {
        lock (reading)
        {
            return parsed.GetValue(randomFaults) is null && parsed.GetValue(TopologyOptions.Shape)?.Split(':') is not ["random", _]
                ? first with { Seed = seed }
                : Read(parsed, seed);
        }
    }

    public Scenario Read(ParseResult parsed, int seed)
    {
        var topology = TopologyOptions.Read(parsed, seed);
        var fleet = frequency.WithCurve(parsed, ReadFleet(parsed, topology));
        var constant = parsed.GetValue(Demand);
        var spec = signal.Read(parsed, constant is null ? fleet.Demand : null);
        if (spec is not null && constant is not null)
        {
            throw new BadInputException(
                "--demand-w and --signal each say what is asked of the fleet. Give one of them; --base-w shifts a signal.");
        }

        var playback = spec is null ? null : Playback.Of(spec);
        var pace = parsed.GetValue(speed) ?? 1;
        var recorded = frequency.Read(parsed, fleet, servesStandingDemand: constant is null && playback is null);
        var playedLength = playback?.Length ?? recorded?.Series.Length;
        var length = parsed.GetValue(duration) is { } seconds ? TimeSpan.FromSeconds(seconds) : playedLength / pace;
        string?[] files =
        [
            parsed.GetValue(TopologyOptions.Shape) ?? parsed.GetValue(CommonOptions.Fleet) ?? CommonOptions.DefaultFleetFile,
            spec?.File,
            recorded?.File,
            fleet.Demand?.File,
            fleet.Grid.Meter?.Load?.File,
            .. fleet.Nodes.SelectMany(node => node.Resources).Select(resource => resource.Profile?.File),
        ];
        var (profiles, load) = (Playback.Of(fleet), SiteLoad.Of(fleet));
        var drawn = new RandomFaults(fleet, parsed.GetValue(randomFaults) ?? 0, seed, length);
        return new(drawn.AddTo(fleet), seed)
        {
            DrawnFaults = [.. drawn.OnLinks.Select(FaultText.Of), .. drawn.OnNodes.Select(FaultText.Of)],
            Notes =
            [
                .. topology?.Notes ?? [],
                .. OverriddenColumns(parsed, topology),
                .. ProfileNotes.Of(profiles.Concat(load.Profiles), playback),
                .. recorded?.Notes ?? [],
            ],
            Files = [.. files.OfType<string>().Distinct().Where(File.Exists)],
            DemandWatts = constant ?? (fleet.StandingDemand is null ? HalfOfRatings(fleet) : null),
            Signal = playback,
            Frequency = recorded,
            Profiles = profiles,
            Load = load,
            ConverterDelay = TimeSpan.FromSeconds(parsed.GetValue(converterDelay) ?? 0),
            ConverterLag = TimeSpan.FromSeconds(parsed.GetValue(converterLag) ?? 0),
            Speed = pace,
            Duration = length > LongestRun
                ? throw new BadInputException(
                    $"The recording is longer than the limit of {LongestRun.Days} days. Play a part with --duration.")
                : length,
        };
    }

    // PV is left out where there is anything else, so that the demand is in reach at night too.
    private static double HalfOfRatings(Fleet fleet)
    {
        var ratings = fleet.Nodes.SelectMany(node => node.Resources).Where(resource => resource.IsControlled)
            .ToLookup(resource => resource.Kind == ResourceKind.Pv, resource => Math.Max(0, resource.MinWatts) + resource.MaxWatts);
        var (pv, others) = (ratings[true], ratings[false]);
        return Math.Round((others.Any() ? others : pv).Sum() / 2);
    }

    private Fleet ReadFleet(ParseResult parsed, Topology? topology)
    {
        if (topology is not null && parsed.GetValue(CommonOptions.Fleet) is not null)
        {
            throw new BadInputException("--fleet and --topology each describe a fleet. Give one of them.");
        }

        var fleet = topology?.ToFleet() ?? parsed.LoadFleetOrPaper();
        var consensus = fleet.Consensus with
        {
            Solver = parsed.GetValue(Solver) ?? (topology is null ? fleet.Consensus.Solver : TopologyOptions.FittingSolver(fleet)),
            Tolerance = parsed.GetValue(Tolerance) ?? fleet.Consensus.Tolerance,
            MaxDelay = parsed.GetValue(MaxDelay) ?? fleet.Consensus.MaxDelay,
        };
        return fleet with { Consensus = consensus, Faults = [.. fleet.Faults.Prepend(new("*")).Select(fault => WithFlags(parsed, fault))] };
    }

    private IEnumerable<string> OverriddenColumns(ParseResult parsed, Topology? topology)
    {
        (Option<double?> Flag, Func<FaultSpec, double> Read)[] columns =
            [(delay, fault => fault.DelayMs), (jitter, fault => fault.JitterMs), (Loss, fault => fault.Loss)];
        return columns
            .Where(column => parsed.GetValue(column.Flag) is not null && topology?.Faults.Any(fault => column.Read(fault) > 0) == true)
            .Select(column => $"{column.Flag.Name} takes the place of the edge list's column, on every link.");
    }

    // The flags say what the network is usually like, so they leave alone what a fault with times does to it.
    private FaultSpec WithFlags(ParseResult parsed, FaultSpec fault)
    {
        double Choose(Option<double?> flag, double own) => !fault.Period.IsAlways && own > 0 ? own : parsed.GetValue(flag) ?? own;

        return fault with
        {
            DelayMs = Choose(delay, fault.DelayMs),
            JitterMs = Choose(jitter, fault.JitterMs),
            Loss = Choose(Loss, fault.Loss),
            Late = Choose(late, fault.Late),
        };
    }
}
