namespace Apportion.Contracts.Fleets;

/// <summary>What a PV array offers or a load draws over time: a file, a made-up sky, or with neither the paper's Table I.</summary>
public sealed record ProfileSpec
{
    public string? File { get; init; }

    public ReadingOptions Reading { get; init; } = new();

    public SkySpec? Sky { get; init; }

    /// <summary>Multiplies every value.</summary>
    public double? Scale { get; init; }

    /// <summary>Scales the profile so that this is its peak, whatever its unit.</summary>
    public double? PeakWatts { get; init; }

    public bool Loop { get; init; } = true;

    /// <summary>Draws a line from each row to the next, where otherwise a row holds until the next.</summary>
    public bool Interpolate { get; init; }

    /// <summary>How far in to begin. A profile that says so is not set by the clock.</summary>
    public TimeSpan? Skip { get; init; }
}

/// <summary>A place on Earth and its weather.</summary>
/// <param name="Clouds">From 0 for a clear sky to 1 for an overcast one.</param>
public sealed record SkySpec(double LatitudeDegrees, double LongitudeDegrees, double Clouds = 0, int Seed = 0)
{
    /// <summary>The first day, when the clock does not set it. An equinox unless told.</summary>
    public DateOnly Date { get; init; } = new(2025, 3, 20);
}
