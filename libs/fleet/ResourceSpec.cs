namespace Apportion.Contracts.Fleets;

/// <summary>A source, store or load at a node. Watts are positive towards the grid.</summary>
public sealed record ResourceSpec
{
    private const int PvTier = 1;
    private const int ChargingTier = 2;
    private const int DischargingTier = 3;

    public required string Name { get; init; }

    public required ResourceKind Kind { get; init; }

    public double MinWatts { get; init; }

    /// <summary>The most that it gives. For a load, the most that it draws, or 0 when that is not stated.</summary>
    /// <remarks>A flexible load with a <c>max_w</c> of 3000 runs from -3000 to 0 W.</remarks>
    public double MaxWatts { get; init; }

    /// <summary>What a load draws while no profile or user says otherwise.</summary>
    public double LoadWatts { get; init; }

    public double? CapacityWattHours { get; init; }

    /// <summary>The charge with which a simulated battery starts. A real one reports its own.</summary>
    public double? InitialSocPercent { get; init; }

    /// <summary>The charge below which a battery does not discharge.</summary>
    public double ReservePercent { get; init; }

    /// <summary>What its output costs, or for a flexible load what giving it up does. Within a tier, the cheaper goes first.</summary>
    public double CostPerKwh { get; init; }

    /// <summary>The tier, 1 to 4, of its output, in place of the kind's own.</summary>
    public int? Priority { get; init; }

    /// <summary>Null for a resource that runs at any power within its limits.</summary>
    public UnitSpec? Unit { get; init; }

    /// <summary>Whether PV may be asked for less than is available.</summary>
    public bool Curtail { get; init; } = true;

    /// <summary>The reference without a demand. By default 0 within the limits; for PV, what is available.</summary>
    public double? FallbackWatts { get; init; }

    /// <summary>How long a value from the resource's <c>set</c> topic counts.</summary>
    public TimeSpan StaleAfter { get; init; } = TimeSpan.FromSeconds(60);

    public ProfileSpec? Profile { get; init; }

    /// <summary>Where its node reads what a load draws, or what PV has available.</summary>
    public ReadingSpec? Reading { get; init; }

    /// <summary>Its own converter, or else the node's. Resources with equal converters share one connection.</summary>
    public ConverterSpec Converter { get; init; } = new();

    /// <summary>The fallback with its default filled in. Null for PV that gives what is available.</summary>
    public double? FixedFallbackWatts => FallbackWatts ?? (Kind == ResourceKind.Pv ? null : Math.Clamp(0, MinWatts, MaxWatts));

    /// <summary>What a unit goes on giving until its least time is over, whatever is asked of it.</summary>
    public double HeldWatts => Unit is { } unit && unit.MinOnTime > TimeSpan.Zero && MaxWatts >= unit.OnMinWatts ? unit.OnMinWatts : 0;

    /// <summary>The most that it gives without a demand.</summary>
    public double MaxFallbackWatts => Math.Max(HeldWatts, FixedFallbackWatts ?? MaxWatts);

    /// <summary>The most that it gives or takes.</summary>
    public double RatedWatts => Math.Max(MaxWatts, -MinWatts);

    /// <summary>The tier of its range above 0 W.</summary>
    public int SupplyTier => Priority ?? Kind switch
    {
        ResourceKind.Pv => PvTier,
        ResourceKind.FlexibleLoad => ChargingTier,
        _ => DischargingTier,
    };

    /// <summary>The tier in which what it draws is given up. A battery gives charging up before anything but PV supplies.</summary>
    public int DrawTier => Kind == ResourceKind.FlexibleLoad ? SupplyTier : Math.Min(ChargingTier, SupplyTier);

    public bool IsControlled => Kind != ResourceKind.Load;
}
