using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Profiles.Playing;

/// <summary>
/// Watts as a pure function of the time since playing began, which the services and the simulator share.
/// It never reads a clock, so neither daylight saving nor a clock that is stepped can make it jump.
/// </summary>
public sealed record Playback
{
    internal Playback()
    {
    }

    /// <summary>The time that one pass takes.</summary>
    public required TimeSpan Length { get; init; }

    public required bool Loops { get; init; }

    /// <summary>What a user should be told of how it was read and scaled.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Where in the curve playing begins. Negative when the curve has yet to start.</summary>
    public TimeSpan Offset { get; init; }

    /// <summary>Whether <see cref="OnClock"/> ties it to the time of day.</summary>
    public bool HasClockTimes => Anchor is not null;

    internal Func<TimeSpan, double?> Curve { get; init; } = _ => null;

    /// <summary>The time of day and year at which the curve begins, if the clock is to set it.</summary>
    internal ClockAnchor? Anchor { get; init; }

    /// <summary>What each PV array has available and each load draws, never negative. A file that several share is read once.</summary>
    /// <exception cref="BadInputException">A file cannot be read, or leaves something open.</exception>
    public static IReadOnlyList<ResourcePlayback> Of(Fleet fleet)
    {
        var playbacks = new ResourcePlaybacks();
        return
        [
            .. from node in fleet.Nodes
               from resource in node.Resources
               where resource.Profile is not null
               select new ResourcePlayback(node.Id, resource, playbacks.Open(resource)),
        ];
    }

    /// <summary>The demand on the fleet.</summary>
    /// <param name="localZone">The zone of dates that name none, for a demand that is to follow the clock.</param>
    /// <inheritdoc cref="Of(Fleet)" path="/exception"/>
    public static Playback Of(SignalSpec signal, TimeZoneInfo? localZone = null) => SignalPlaybacks.Open(signal, localZone);

    /// <summary>Null where nothing is known: in a gap, before the start and after the end.</summary>
    public double? WattsAt(TimeSpan elapsed)
    {
        var position = Offset + elapsed;
        return position < TimeSpan.Zero || HasEnded(elapsed) ? null : Curve(TimeSpan.FromTicks(position.Ticks % Length.Ticks));
    }

    public bool HasEnded(TimeSpan elapsed) => !Loops && Offset + elapsed >= Length;

    /// <summary>
    /// The time to ask for when playing at some speed. It drops whole loops, since weeks at a high speed overflow a TimeSpan.
    /// </summary>
    public TimeSpan AtSpeed(TimeSpan elapsed, double speed)
    {
        var seconds = elapsed.TotalSeconds * speed;
        return TimeSpan.FromSeconds(Loops && Offset >= TimeSpan.Zero ? seconds % Length.TotalSeconds : Math.Min(seconds, 1e11));
    }

    /// <summary>
    /// The same, set so that elapsed time 0 is <paramref name="now"/> and noon plays at noon. A curve without times of day is unchanged.
    /// </summary>
    /// <param name="localZone">The zone of a file that names none.</param>
    /// <param name="began">When a demand began to play, if not now. It settles the day that times without a full date mean.</param>
    public Playback OnClock(DateTimeOffset now, TimeZoneInfo localZone, DateTimeOffset? began = null) =>
        Anchor?.Set(this, now, localZone, began ?? now) ?? this;
}

public sealed record ResourcePlayback(string Node, ResourceSpec Resource, Playback Playback);
