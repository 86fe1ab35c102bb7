namespace Apportion.Contracts.Fleets;

public enum DriverKind
{
    Simulated,
    Line,
    Simulink,
    Sunspec,
}

/// <summary>How a node reaches a converter.</summary>
public sealed record ConverterSpec
{
    public DriverKind Driver { get; init; } = DriverKind.Simulated;

    public string? Port { get; init; }

    public int Baud { get; init; } = 115200;

    /// <summary>How long the converter keeps a reference that is not sent again.</summary>
    public TimeSpan Hold { get; init; } = TimeSpan.FromSeconds(3);
}
