using System.Text.Json.Serialization;
using Apportion.Consensus.Demands;

namespace Apportion.Contracts.Messages;

/// <summary>A numbered demand, from the aggregator to an entry node.</summary>
public sealed record DemandLease(long Number, double? Watts, IReadOnlyList<string> Entry, double TimeLeftS) : Message
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public FrequencyCurve? FrequencyCurve { get; init; }

    public static DemandLease Of(Demand demand) =>
        new(demand.Number, demand.Watts, demand.Entry, demand.TimeLeft.TotalSeconds) { FrequencyCurve = demand.FrequencyCurve };

    public Demand ToDemand() => new(Number, Watts, Entry, TimeSpan.FromSeconds(TimeLeftS)) { FrequencyCurve = FrequencyCurve };

    internal override bool IsSound() =>
        Number is > 0 and <= Json.MaxExactInteger
        && Math.Abs(Watts ?? 0) <= Limits.Watts
        && TimeLeftS >= 0 && TimeLeftS <= Demand.MaxTimeLeft.TotalSeconds
        && Entry.Count <= Demand.MaxEntryNodes
        && Entry.All(node => Names.IsValid(node))
        && Entry.Distinct().Count() == Entry.Count;
}
