using Apportion.Contracts.Fleets;
using Apportion.Profiles.Playing;

namespace Apportion.Cli.Fleets;

/// <summary>The load behind a simulated meter, which no node knows of.</summary>
internal sealed record SiteLoad(double SteadyWatts = 0, ResourcePlayback? Profile = null)
{
    public IEnumerable<ResourcePlayback> Profiles => Profile is null ? [] : [Profile];

    /// <inheritdoc cref="Playback.Of(Fleet)" path="/exception"/>
    public static SiteLoad Of(Fleet fleet)
    {
        // It is read and scaled as a node's load is.
        var load = new ResourceSpec { Name = "load", Kind = ResourceKind.Load, Profile = fleet.Grid.Meter?.Load };
        var profiles = Playback.Of(fleet with { Nodes = [new() { Id = "meter", Resources = [load] }] });
        return new(fleet.Grid.Meter?.LoadWatts ?? 0, profiles.SingleOrDefault());
    }

    /// <summary>Where the profile has no value, it draws nothing.</summary>
    public double WattsAt(TimeSpan elapsed, double speed) =>
        SteadyWatts + (Profile?.Playback.WattsAt(Profile.Playback.AtSpeed(elapsed, speed)) ?? 0);
}
