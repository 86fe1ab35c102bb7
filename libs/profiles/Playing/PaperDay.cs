namespace Apportion.Profiles.Playing;

/// <summary>The paper's Table I: up to 1 kW over three hours, flat until the fifth, and down to nothing at the eighth.</summary>
internal static class PaperDay
{
    public const double PeakWatts = 1000;

    public static Playback Playback { get; } = new()
    {
        Curve = position => PeakWatts * position.TotalHours switch
        {
            < 3 and var hours => hours / 3,
            < 5 => 1,
            var hours => (8 - hours) / 3,
        },
        Length = TimeSpan.FromHours(8),
        Loops = true,
    };
}
