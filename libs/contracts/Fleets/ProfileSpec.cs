namespace Apportion.Contracts.Fleets;

/// <summary>A time series of power, and how to read it.</summary>
public sealed record ProfileSpec
{
    public string? File { get; init; }
}
