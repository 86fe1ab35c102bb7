using Apportion.Consensus;
using Apportion.Contracts.Messages;
using Apportion.Profiles.Playing;

namespace Apportion.PvProfile;

/// <summary>
/// Decides what to publish and when, without a clock or a socket. Every change starts a consensus cycle,
/// so all of them go out together in rounds, where one cycle can take them in.
/// </summary>
public sealed class Broadcast
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private const int MessagesPerSecond = 2000;
    private static readonly TimeSpan RefreshInterval = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan MinClockStep = TimeSpan.FromMinutes(1);

    private readonly PlayingProfile[] playing;
    private readonly double? speed;
    private readonly TimeSpan roundInterval;
    private readonly TimeSpan refreshInterval;
    private readonly HashSet<string> newlyConnected = [];
    private DateTimeOffset? began;
    private TimeSpan nextRound;
    private TimeSpan nextRefresh;

    /// <param name="speed">Null for real time.</param>
    public Broadcast(IReadOnlyList<ResourcePlayback> profiles, Topics topics, double? speed)
    {
        playing = [.. profiles.Select(profile => new PlayingProfile(profile, topics.ResourceSet(profile.Node, profile.Resource.Name)))];
        this.speed = speed;

        // Two refreshes in a row may be lost before a node lets a value go stale.
        var beforeStale = profiles.Select(profile => profile.Resource.StaleAfter / 4).DefaultIfEmpty(RefreshInterval).Min();
        var rateLimit = TimeSpan.FromSeconds((double)profiles.Count / MessagesPerSecond);
        refreshInterval = Times.Earliest(beforeStale, Times.Latest(RefreshInterval, rateLimit));
        roundInterval = Times.Earliest(refreshInterval, Times.Latest(speed > 1 ? Tick : TimeSpan.FromSeconds(1), rateLimit));
    }

    /// <summary>The profiles that have played to their end and do not loop.</summary>
    public IEnumerable<ResourcePlayback> Ended => playing.Where(each => each.HasEnded).Select(each => each.Profile);

    /// <summary>Aligns the profiles with the time of day, and again whenever the clock is set, as a Pi's is after boot.</summary>
    /// <returns>Whether the clock was set, so that the profiles have jumped.</returns>
    public bool FollowClock(TimeSpan elapsed, DateTimeOffset now, TimeZoneInfo zone)
    {
        var before = began;
        if ((now - elapsed - before)?.Duration() < MinClockStep)
        {
            return false;
        }

        began = now - elapsed;
        Array.ForEach(playing, each => each.Playback = each.Profile.Playback.OnClock(began.Value, zone));
        return before is not null;
    }

    /// <summary>Sends a node that has just connected its values at the next tick.</summary>
    public void ResendTo(string node) => newlyConnected.Add(node);

    /// <summary>Sends every value at the next tick.</summary>
    public void Refresh() => nextRound = nextRefresh = TimeSpan.Zero;

    public List<Publication> Advance(TimeSpan elapsed)
    {
        // Half a tick of slack keeps a timer that fires a little early from putting a round off by a whole one.
        var isRefresh = elapsed + (Tick / 2) >= nextRefresh;
        var isRound = isRefresh || elapsed + (Tick / 2) >= nextRound;
        if (isRefresh)
        {
            nextRefresh = elapsed + refreshInterval;
        }

        if (isRound)
        {
            nextRound = elapsed + roundInterval;
        }

        var publications = new List<Publication>();
        foreach (var each in playing)
        {
            var isDue = isRefresh || newlyConnected.Contains(each.Profile.Node);
            if (isDue || isRound)
            {
                var played = each.Playback.AtSpeed(elapsed, speed ?? 1);
                double? watts = each.Playback.WattsAt(played) is { } exact ? Math.Round(exact, 1) : null;
                if (watts is not null && (isDue || watts != each.Watts))
                {
                    publications.Add(new(each.Topic, new ResourceUpdate(watts).Encode(), Delivery.Expiring));
                }

                each.Watts = watts;
                each.HasEnded = each.Playback.HasEnded(played);
            }
        }

        newlyConnected.Clear();
        return publications;
    }

    private sealed class PlayingProfile(ResourcePlayback profile, string topic)
    {
        public ResourcePlayback Profile => profile;

        public string Topic => topic;

        public Playback Playback { get; set; } = profile.Playback;

        public double? Watts { get; set; }

        public bool HasEnded { get; set; }
    }
}
