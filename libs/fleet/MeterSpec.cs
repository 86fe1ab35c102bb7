namespace Apportion.Contracts.Fleets;

/// <summary>The direction of power that a meter reports as positive.</summary>
public enum MeterSign
{
    Import,
    Export,
}

/// <summary>The meter at the site's connection to the grid.</summary>
public sealed record MeterSpec
{
    public required MeterSign Positive { get; init; }

    /// <summary>Where the meter is read. Null for one that is only simulated.</summary>
    public ReadingSpec? Reading { get; init; }

    /// <summary>The most that a reading can be old when it arrives.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How long a reading counts. Null to work that out from how often readings come.</summary>
    public TimeSpan? StaleAfter { get; init; }

    /// <summary>How the meter behaves in <c>simulate</c> and <c>demo</c>, which never read a real one.</summary>
    public SimulatedMeterSpec Simulated { get; init; } = new();

    /// <summary>In <c>simulate</c> and <c>demo</c>, what the site draws that no node knows of, beside <see cref="LoadWatts"/>.</summary>
    public ProfileSpec? Load { get; init; }

    /// <summary>The steady part of what the site draws that no node knows of.</summary>
    public double LoadWatts { get; init; }

    /// <summary>Turns the meter's own number into watts towards the grid, or back.</summary>
    public double ToExportWatts(double meterWatts) => Positive == MeterSign.Export ? meterWatts : 0 - meterWatts;
}

public sealed record SimulatedMeterSpec
{
    public TimeSpan Period { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How old a reading is when it arrives.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(0.5);

    /// <summary>Each reading is off by up to this much, either way.</summary>
    public double NoiseWatts { get; init; }
}
