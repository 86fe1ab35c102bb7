namespace Apportion.Profiles;

/// <summary>What a series is read for, which settles some of what a file may leave open.</summary>
public enum SeriesUse
{
    Power,

    /// <summary>It will be scaled to a given peak, so it needs no unit.</summary>
    Shape,

    /// <summary>A demand in watts: each row holds until the next, however far off.</summary>
    Schedule,

    /// <summary>A demand with a scale: without a unit it is normalised.</summary>
    Signal,

    /// <summary>The grid's frequency. Its numbers are taken as they stand.</summary>
    Frequency,
}
