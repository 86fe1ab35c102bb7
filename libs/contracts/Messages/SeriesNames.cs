namespace Apportion.Contracts.Messages;

/// <summary>
/// The quantities that history holds. A series is named by its source and its quantity: <c>fleet/demand_w</c>,
/// <c>barn/reference_w</c> or <c>barn/roof/available_w</c>.
/// </summary>
public static class SeriesNames
{
    public const string Demand = "demand_w";
    public const string Reference = "reference_w";
    public const string Measured = "measured_w";
    public const string Shortfall = "shortfall_w";
    public const string Available = "available_w";
    public const string DcLinkVoltage = "dc_link_v";
    public const string StateOfCharge = "soc_percent";
    public const string NodesOnline = "nodes_online";
    public const string ResourcesUnmeasured = "resources_unmeasured";

    public static IReadOnlyList<string> OfFleet { get; } = [Demand, Reference, Measured, Shortfall, NodesOnline, ResourcesUnmeasured];

    public static IReadOnlyList<string> OfNode { get; } = [Reference, Measured, DcLinkVoltage];

    public static IReadOnlyList<string> OfResource { get; } = [Reference, Measured, Available, StateOfCharge];
}
