using System.Text.Json.Serialization;
using Apportion.Contracts.Scoring;
using Apportion.Contracts.Text;

namespace Apportion.Cli.Simulating;

/// <summary>What a simulation showed: the JSON of <c>simulate</c>.</summary>
internal sealed record SimulationReport
{
    private const int MaxResourcesListed = 20;

    public required string Fleet { get; init; }

    public required int Nodes { get; init; }

    public required string Solver { get; init; }

    public required int Seed { get; init; }

    public required double DurationS { get; init; }

    /// <summary>Null with a signal.</summary>
    public required double? DemandW { get; init; }

    [JsonIgnore]
    public bool IsSelfConsumption { get; init; }

    /// <summary>When the whole fleet first agreed; null if it never did.</summary>
    public required double? SettledS { get; init; }

    /// <summary>Of the total reference against the demand, from then on. At a site, against what the aggregator leases.</summary>
    public required ErrorSummary? ErrorW { get; init; }

    /// <summary>The most that the demand was out of the fleet's reach from then on; negative below it. The error includes this.</summary>
    public required double? ShortfallW { get; init; }

    public required long Cycles { get; init; }

    /// <summary>The mean over the cycles that all nodes decided.</summary>
    public required double? CycleS { get; init; }

    public required double? CycleIterations { get; init; }

    /// <summary>Between neighbours, lost ones included.</summary>
    public required long Messages { get; init; }

    public required IReadOnlyList<string> Violations { get; init; }

    /// <summary>Null for a fleet with no meter, limit or standing demand.</summary>
    public required GridReport? Grid { get; init; }

    /// <summary>Null unless a frequency was played to a fleet that had agreed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FrequencyReport? Frequency { get; init; }

    /// <summary>The energy by which delivery fell short of the demand, from the first agreement on.</summary>
    public required double? UnservedWh { get; init; }

    /// <summary>The energy that each resource gave, times its <c>cost_per_kwh</c>.</summary>
    public required double Cost { get; init; }

    /// <summary>By <c>node/name</c>.</summary>
    public required IReadOnlyDictionary<string, ResourceReport> Resources { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public RegulationScore? Score { get; init; }

    /// <summary>The score had the converters been sent their references only once a minute, as in the paper.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public RegulationScore? ScoreOnceAMinute { get; init; }

    public string Describe()
    {
        List<string[]> rows =
        [
            ["Fleet", $"{Fleet}: {Plural.Of(Nodes, "node")}, {Solver}, seed {Seed}, {Terminal.Seconds(DurationS)} simulated"],
            ["Demand", DescribeDemand()],
            ["First agreed", SettledS is { } settled ? $"after {Terminal.Seconds(settled)}" : "never"],
            ["Error of total", ErrorW is { } e
                ? $"mean {e.Mean:0.###} W, 99th percentile {e.P99:0.###} W, worst {e.Max:0.###} W"
                : "unknown"],
            ["Cycles", CycleS is { } each ? $"{Cycles}; one of the whole fleet takes {Terminal.Seconds(each)} on average" : $"{Cycles}"],
            ["Messages", $"{Messages} between neighbours"],
        ];
        if (ShortfallW is { } beyond and not 0)
        {
            rows.Add(["Out of reach", $"the demand was up to {Terminal.Watts(Math.Abs(beyond))} {(beyond > 0 ? "above" : "below")} "
                + "what the fleet could give, which counts as error"]);
        }

        rows.AddRange(Frequency?.Rows() ?? []);
        if (Grid is not null)
        {
            rows.Add(["Grid", Grid.Describe()]);
        }

        rows.Add(["Unserved", UnservedWh is { } unserved ? $"{unserved:0.#} Wh" : "unknown"]);
        if (Cost != 0)
        {
            rows.Add(["Cost", $"{Cost:0.####}"]);
        }

        if (Resources.Count <= MaxResourcesListed)
        {
            rows.AddRange(Resources.Select(resource => (string[])[resource.Key, resource.Value.Describe()]));
        }

        if (Score is not null && ScoreOnceAMinute is not null)
        {
            rows.AddRange(["Score", Describe(Score)], ["Once a minute", Describe(ScoreOnceAMinute)]);
        }

        return Terminal.Columns(rows.Concat(Violations.Select(violation => (string[])["Violation", violation])));
    }

    private string DescribeDemand() => DemandW switch
    {
        null => "the signal",
        _ when IsSelfConsumption => "self-consumption",
        _ => Terminal.Watts(DemandW),
    };

    private static string Describe(RegulationScore score)
    {
        (string Name, double? Value)[] parts =
            [("composite", score.Composite), ("accuracy", score.Accuracy), ("delay", score.Delay), ("precision", score.Precision)];
        var known = parts.Where(part => part.Value is not null).Select(part => $"{part.Name} {part.Value:0.0000}");
        return $"{string.Join(", ", known.Append($"mean error {Terminal.Watts(score.ErrorW?.Mean)}"))}. {score.Note}";
    }
}
