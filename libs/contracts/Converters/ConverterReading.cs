namespace Apportion.Contracts.Converters;

/// <summary>What a driver learnt about one resource. Null is unknown.</summary>
public sealed record ConverterReading(string Resource)
{
    public double? MeasuredWatts { get; init; }

    public double? DcLinkVolts { get; init; }

    public double? SocPercent { get; init; }

    public double? AvailableWatts { get; init; }

    /// <summary>The frequency of the grid, as the converter measures it.</summary>
    public double? FrequencyHz { get; init; }

    /// <summary>The smallest change of its reference that the converter can be given, such as 100 W for whole percent of 10 kW.</summary>
    public double? ResolutionWatts { get; init; }

    /// <summary>The write requests that the device has been sent for this resource since the node started.</summary>
    public long? Writes { get; init; }

    /// <summary>The datagrams that came to the converter's port since the node started, and were no measurement.</summary>
    public long? DroppedDatagrams { get; init; }

    /// <summary>Why the converter cannot be relied on, be that its own report or a port that is missing or silent.</summary>
    public string? Fault { get; init; }

    /// <summary>What users should know about a converter that is still offered, such as that it has never answered.</summary>
    public string? Warning { get; init; }
}
