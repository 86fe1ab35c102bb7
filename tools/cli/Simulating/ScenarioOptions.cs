using System.CommandLine;
using Apportion.Cli.Check;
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
    private const double MaxRatioMessages = 500_000;

    private static readonly TimeSpan LongestRun = TimeSpan.FromDays(31);

    private readonly Option<string?> topology = new("--topology")
    {
        Description = "A fleet of generators in place of a fleet file: ring:N, grid:N, grid:WxH, random:N or the path of an edge list.",
        HelpName = "shape",
    };

    private readonly Option<string?> edgeColumns =
        new("--edge-columns") { Description = "The columns of the edge list that hold a link's ends.", HelpName = "a,b" };

    private readonly Option<double?> demand =
        NumberOption.Watts("--demand-w", "A constant demand; the file's, or half the fleet's ratings.");
    private readonly SignalOptions signal = new();
    private readonly Option<double?> duration = NumberOption.Seconds(
        "--duration", 0.001, LongestRun.TotalSeconds, "The simulated time; the signal's, or a minute past first agreement.");

    private readonly Option<double?> speed =
        NumberOption.Real("--speed", "x", 0.01, 1e5, "How fast the profiles and the signal play; 1 unless given.");

    private readonly Option<double?> delay = NumberOption.Real("--delay-ms", "ms", 0, 60_000, "The delay of every link.");
    private readonly Option<double?> jitter = NumberOption.Real("--jitter-ms", "ms", 0, 60_000, "A further delay, from 0 to this.");
    private readonly Option<double?> loss = NumberOption.Real("--loss", "share", 0, 1, "The share of messages that are lost, as in 0.05.");
    private readonly Option<double?> late = NumberOption.Real("--late", "share", 0, 1, "The share of messages that are up to 3 s late.");

    private readonly Option<double?> converterDelay =
        NumberOption.Seconds("--converter-delay-s", 0, 600, "How long every converter waits before it follows a reference.");

    private readonly Option<double?> converterLag =
        NumberOption.Seconds("--converter-lag-s", 0, 600, "The time constant with which it then follows.");

    public static Option<int?> Seed { get; } = NumberOption.Whole("--seed", 0, 1_000_000_000, "The seed of all chance; 1 unless given.");

    public static Option<SolverKind?> Solver { get; } = WordOption.Of<SolverKind>("--solver", "The solver, in place of the fleet file's.");

    public void AddTo(Command command)
    {
        Array.ForEach<Option>(
            [CommonOptions.Fleet, topology, edgeColumns, demand, duration, speed, Seed, Solver, delay, jitter, loss, late], command.Add);
        Array.ForEach<Option>([converterDelay, converterLag], command.Add);
        signal.AddTo(command);
        command.AddExclusive([CommonOptions.Fleet], [topology, edgeColumns]);
        command.AddExclusive([demand], [.. signal.Options]);
    }

    public Scenario Read(ParseResult parsed)
    {
        var seed = parsed.GetValue(Seed) ?? 1;
        var fleet = ReadFleet(parsed, seed);
        var constant = parsed.GetValue(demand);
        var spec = signal.Read(parsed, constant is null ? fleet.Demand : null);
        if (spec is not null && constant is not null)
        {
            throw new BadInputException(
                "--demand-w and --signal each say what is asked of the fleet. Give one of them; --base-w shifts a signal.");
        }

        var playback = spec is null ? null : Playback.Of(spec);
        var pace = parsed.GetValue(speed) ?? 1;
        var length = parsed.GetValue(duration) is { } seconds ? TimeSpan.FromSeconds(seconds) : playback?.Length / pace;
        string?[] files =
        [
            parsed.GetValue(topology) ?? parsed.GetValue(CommonOptions.Fleet) ?? CommonOptions.DefaultFleetFile,
            spec?.File,
            fleet.Demand?.File,
            fleet.Grid.Meter?.Load?.File,
            .. fleet.Nodes.SelectMany(node => node.Resources).Select(resource => resource.Profile?.File),
        ];
        return new(fleet, seed)
        {
            Files = [.. files.OfType<string>().Distinct().Where(File.Exists)],
            DemandWatts = constant ?? (fleet.StandingDemand is null ? HalfOfRatings(fleet) : null),
            Signal = playback,
            Profiles = Playback.Of(fleet),
            Load = SiteLoad.Of(fleet),
            ConverterDelay = TimeSpan.FromSeconds(parsed.GetValue(converterDelay) ?? 0),
            ConverterLag = TimeSpan.FromSeconds(parsed.GetValue(converterLag) ?? 0),
            Speed = pace,
            Duration = length > LongestRun
                ? throw new BadInputException(
                    $"The signal is longer than the limit of {LongestRun.Days} days. Play a part with --duration.")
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

    // A generated fleet has no file to name its solver.
    private static Fleet WithFittingSolver(Fleet fleet) =>
        CycleEstimate.Of(fleet).Messages > MaxRatioMessages ? fleet with { Consensus = new() { Solver = SolverKind.Sweep } } : fleet;

    private Fleet ReadFleet(ParseResult parsed, int seed)
    {
        var fleet = (parsed.GetValue(topology), parsed.GetValue(CommonOptions.Fleet)) switch
        {
            var (shape, _) when parsed.GetValue(edgeColumns) is not null && !File.Exists(shape) =>
                throw new BadInputException("--edge-columns needs --topology with the path of an edge list."),
            (null, _) => parsed.LoadFleetOrPaper(),
            (var shape, null) => WithFittingSolver(Topology.Parse(shape, seed, parsed.GetValue(edgeColumns)).ToFleet()),
            _ => throw new BadInputException("--fleet and --topology each describe a fleet. Give one of them."),
        };
        var faults = fleet.Faults.Prepend(new("*")).Select(fault => WithFlags(parsed, fault));
        var consensus = fleet.Consensus with { Solver = parsed.GetValue(Solver) ?? fleet.Consensus.Solver };
        return fleet with { Consensus = consensus, Faults = [.. faults] };
    }

    // The flags say what the network is usually like, so they leave alone what a fault with times does to it.
    private FaultSpec WithFlags(ParseResult parsed, FaultSpec fault)
    {
        double Choose(Option<double?> flag, double own) => !fault.Period.IsAlways && own > 0 ? own : parsed.GetValue(flag) ?? own;

        return fault with
        {
            DelayMs = Choose(delay, fault.DelayMs),
            JitterMs = Choose(jitter, fault.JitterMs),
            Loss = Choose(loss, fault.Loss),
            Late = Choose(late, fault.Late),
        };
    }
}
