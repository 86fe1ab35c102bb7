namespace Apportion.Contracts.Messages;

/// <summary>The paths of the aggregator's HTTP routes, which the historian also serves by passing them on.</summary>
public static class AggregatorPaths
{
    public const string Fleet = "/api/fleet";
    public const string Demand = "/api/demand";
    public const string Resume = "/api/demand/resume";
    public const string Limits = "/api/limits";
    public const string OpenAdr = "/api/openadr";
}
