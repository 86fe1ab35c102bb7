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
    public const string Stored = "stored_wh";
    public const string Endurance = "endurance_s";
    public const string Grid = "grid_w";
    public const string Export = "export_w";
    public const string Import = "import_w";
    public const string Target = "target_w";
    public const string ExportLimit = "export_limit_w";
    public const string ImportLimit = "import_limit_w";
    public const string OtherLoad = "other_load_w";
    public const string Frequency = "frequency_hz";
    public const string Response = "response_w";
    public const string ResponseAsked = "response_asked_w";
    public const string ResponseUp = "response_up_w";
    public const string ResponseDown = "response_down_w";

    public static IReadOnlyList<string> OfFleet { get; } = [Demand, Reference, Measured, Shortfall, NodesOnline, ResourcesUnmeasured];

    /// <summary>More series of the fleet, which only a site with a meter or a limit has.</summary>
    public static IReadOnlyList<string> OfSite { get; } = [Grid, Target, ExportLimit, ImportLimit, OtherLoad];

    /// <summary>More series of the fleet, which only one with batteries has.</summary>
    public static IReadOnlyList<string> OfStorage { get; } = [Stored, Endurance];

    /// <summary>More series of the fleet, which only one with a frequency or a frequency curve has.</summary>
    public static IReadOnlyList<string> OfFleetResponse { get; } = [Frequency, ResponseAsked, Response, ResponseUp, ResponseDown];

    /// <summary>More series of a node, which only one with a frequency or a frequency curve has.</summary>
    public static IReadOnlyList<string> OfNodeResponse { get; } = [Frequency, Response];

    /// <summary>The two directions of <see cref="Grid"/>, as magnitudes. No sender reports them: the historian derives them.</summary>
    public static IReadOnlyList<string> OfMeter { get; } = [Export, Import];

    public static IReadOnlyList<string> OfNode { get; } = [Reference, Measured, DcLinkVoltage];

    public static IReadOnlyList<string> OfResource { get; } = [Reference, Measured, Available, StateOfCharge];
}
