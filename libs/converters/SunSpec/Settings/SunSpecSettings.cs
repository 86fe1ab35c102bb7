namespace Apportion.Contracts.Fleets;

/// <summary>What a SunSpec device needs done with its enable register to take a new value. Each asks more than the one before.</summary>
public enum EnableMode
{
    /// <summary>It is written only when it is off.</summary>
    Once,

    /// <summary>It is written after each value.</summary>
    Always,

    /// <summary>It is switched off and on after each new value.</summary>
    Toggle,
}

/// <summary>The settings of the <c>sunspec</c> driver.</summary>
/// <param name="Enable">Null to find out.</param>
/// <param name="MaxWritesPerDay">Null for no budget.</param>
public sealed record SunSpecSettings(EnableMode? Enable = null, int? MaxWritesPerDay = null) : DriverSettings
{
    public static SunSpecSettings Of(ConverterSpec spec) => spec.Settings as SunSpecSettings ?? new();
}
