namespace Apportion.Contracts.Fleets;

/// <summary>What a converter does once nothing has been written to it for its <see cref="ConverterSpec.Hold"/>.</summary>
public enum NodeLoss
{
    KeepsReference,

    /// <summary>It goes to 0 W.</summary>
    Stops,

    /// <summary>It does as it likes: PV gives all that it can, and a battery follows its maker's rules.</summary>
    OwnControl,

    /// <summary>Only the device can tell. It may keep its reference, go to its fallback or to its own control.</summary>
    DependsOnDevice,
}

/// <summary>What the system needs to know about a driver's converters. Logic asks these, and never which driver it has.</summary>
public sealed record DriverTraits
{
    /// <summary>No real power flows, and the converter ends with its node.</summary>
    public bool IsSimulated { get; init; }

    /// <summary>A working converter always answers, so its resources are not offered until it has.</summary>
    public bool AlwaysReplies { get; init; }

    /// <summary>A PV inverter gives no measurement while it sleeps at night, so a missing one means that nothing is available.</summary>
    public bool ReportsNoPowerAsleep { get; init; }

    /// <summary>
    /// A PV inverter finds what is available by itself and takes its reference as a ceiling. To let it give all that it can, the node
    /// writes its maximum in place of an estimate of what is available.
    /// </summary>
    public bool TracksMaximumPower { get; init; }

    /// <summary>The converter is a Modbus device, so others with their own unit ids may share its port or gateway.</summary>
    public bool IsModbus { get; init; }

    public NodeLoss WhenNodeDies { get; init; }
}
