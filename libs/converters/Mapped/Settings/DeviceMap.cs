namespace Apportion.Contracts.Fleets;

/// <summary>The settings of the drivers <c>modbus</c>, <c>mqtt</c> and <c>http</c>: what to read, and what to write.</summary>
public sealed record DeviceMap : DriverSettings
{
    /// <summary>Watts towards the grid.</summary>
    public ReadingSpec? Power { get; init; }

    public ReadingSpec? SocPercent { get; init; }

    /// <summary>The most watts that the device could give now.</summary>
    public ReadingSpec? Available { get; init; }

    /// <summary>0 while a gateway has lost the device behind it.</summary>
    public ReadingSpec? Reachable { get; init; }

    /// <summary>Not 0 while the device charges, for one whose <see cref="Power"/> has no sign.</summary>
    public ReadingSpec? Charging { get; init; }

    /// <summary>The frequency of the grid, as the device measures it.</summary>
    public ReadingSpec? FrequencyHz { get; init; }

    /// <summary>Written once on each connection.</summary>
    public IReadOnlyList<WriteStep> Start { get; init; } = [];

    public IReadOnlyList<WriteStep> Discharge { get; init; } = [];

    public IReadOnlyList<WriteStep> Charge { get; init; } = [];

    public IReadOnlyList<WriteStep> Zero { get; init; } = [];

    /// <summary>Written when the node stops, after the fallback.</summary>
    public IReadOnlyList<WriteStep> Stop { get; init; } = [];

    /// <summary>What 100 % stands for. Null for the resource's rating.</summary>
    public double? RatedWatts { get; init; }

    /// <summary>How often a reference that has not changed is written again.</summary>
    public TimeSpan Refresh { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>What is left of <c>max_writes_per_day</c> after the refreshes. Null for no budget.</summary>
    public double? ChangesPerDay { get; init; }

    /// <summary>The address of an <c>http</c> device.</summary>
    public string? Url { get; init; }

    /// <summary>The broker of an <c>mqtt</c> device. Null for the node's own.</summary>
    public BrokerSpec? Broker { get; init; }

    /// <summary>False for a map that says that it was written from documents alone.</summary>
    public bool IsTriedOnHardware { get; init; } = true;

    public IEnumerable<ReadingSpec> Readings =>
        new[] { Power, SocPercent, Available, Reachable, Charging, FrequencyHz }.OfType<ReadingSpec>();

    public IEnumerable<WriteStep> Writes => [.. Start, .. Discharge, .. Charge, .. Zero, .. Stop];

    /// <summary>The topics that it writes on the node's own broker.</summary>
    public IEnumerable<string> OwnBrokerTopics => Broker is null ? Writes.OfType<TopicWrite>().Select(write => write.Topic) : [];

    /// <summary>Whether both directions write their magnitude to one place, and the direction apart from it.</summary>
    public bool SharesMagnitude =>
        !Discharge.SequenceEqual(Charge)
        && Math.Max(Discharge.Count, Charge.Count) > 1
        && MagnitudeTargets(Discharge).Intersect(MagnitudeTargets(Charge)).Any();

    /// <summary>The sign of a reference. Less than half a watt is zero.</summary>
    public static int DirectionOf(double watts) => Math.Abs(watts) >= 0.5 ? Math.Sign(watts) : 0;

    /// <summary>What to write for a reference.</summary>
    public IReadOnlyList<WriteStep> StepsFor(double watts) => DirectionOf(watts) switch
    {
        > 0 => Discharge,
        < 0 => Charge,
        _ => Zero,
    };

    private static IEnumerable<string> MagnitudeTargets(IEnumerable<WriteStep> steps) =>
        steps.Where(step => step.Value?.Kind == WriteValueKind.Magnitude).Select(step => step.Target);
}
