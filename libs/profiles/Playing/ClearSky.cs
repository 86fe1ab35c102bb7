using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Playing;

/// <summary>
/// The share of its rating that an array gives when it faces the equator, tilted by its latitude.
/// Good for trying a fleet, not for forecasting yield: it knows nothing of temperature, shade or haze.
/// </summary>
internal sealed class ClearSky(SkySpec sky)
{
    private const double RatedIrradiance = 1000;
    private const double DiffuseShare = 0.1;
    private const double ShareUnderCloud = 0.2;

    /// <summary>A loop of this length keeps step with the seasons.</summary>
    private static readonly TimeSpan FourYears = TimeSpan.FromDays(1461);

    /// <summary>Midnight by the mean sun, in UTC.</summary>
    private readonly DateTime start = sky.Date.ToDateTime(TimeOnly.MinValue).AddHours(-sky.LongitudeDegrees / 15);

    public Playback Playback => new()
    {
        Curve = position => Sunshine(start + position) * Transmission(position.TotalSeconds),
        Length = FourYears,
        Loops = true,
        Anchor = new ProfileAnchor(start, FourYears, TimeBasis.Utc),
    };

    private double Sunshine(DateTime utc)
    {
        // Cooper's declination, and the usual three-term equation of time.
        var season = Math.Tau * (utc.DayOfYear + utc.TimeOfDay.TotalDays - 81.5) / 365;
        var declination = double.DegreesToRadians(23.45) * Math.Sin(season);
        var sundialMinutes = (9.87 * Math.Sin(2 * season)) - (7.53 * Math.Cos(season)) - (1.5 * Math.Sin(season));
        var hourAngle = double.DegreesToRadians((15 * (utc.TimeOfDay.TotalHours + (sundialMinutes / 60) - 12)) + sky.LongitudeDegrees);
        var latitude = double.DegreesToRadians(sky.LatitudeDegrees);

        var incidence = Math.Cos(declination) * Math.Cos(hourAngle);
        var height = (Math.Sin(latitude) * Math.Sin(declination)) + (Math.Cos(latitude) * incidence);
        if (height <= 0)
        {
            return 0;
        }

        // Meinel's beam through an air mass of 1 / height.
        var beam = 1353 * Math.Pow(0.7, Math.Pow(1 / height, 0.678));
        return Math.Min(1, beam * (Math.Max(incidence, 0) + DiffuseShare) / RatedIrradiance);
    }

    /// <summary>Banks of cloud that take a quarter of an hour to pass, with ragged edges that take seconds.</summary>
    private double Transmission(double seconds)
    {
        const double Edge = 0.1;
        var clearness = (0.7 * Noise(seconds / 900, 0)) + (0.22 * Noise(seconds / 120, 1)) + (0.08 * Noise(seconds / 15, 2));
        var shade = Math.Clamp(((sky.Clouds * (1 + Edge)) - clearness) / Edge, 0, 1);
        return double.Lerp(1, ShareUnderCloud, shade);
    }

    /// <summary>Smooth noise from 0 to 1. It keeps no state, so the sky is the same however often it is looked at.</summary>
    private double Noise(double position, uint layer)
    {
        var cell = (ulong)position;
        var part = position - cell;
        return double.Lerp(Draw(cell, layer), Draw(cell + 1, layer), part * part * (3 - (2 * part)));
    }

    /// <summary>SplitMix64's finaliser.</summary>
    private double Draw(ulong cell, uint layer)
    {
        var bits = (((ulong)(uint)sky.Seed << 32) + (cell * 4) + layer + 1) * 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return ((bits ^ (bits >> 31)) >> 11) / (double)(1UL << 53);
    }
}
