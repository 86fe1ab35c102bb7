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
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan LeastClockStep = TimeSpan.FromMinutes(1);

    private readonly Feed[] feeds;
    private readonly double? speed;
    private readonly TimeSpan betweenRounds;
    private readonly TimeSpan betweenRefreshes;
    private readonly HashSet<string> greeted = [];
    private DateTimeOffset? began;
    private TimeSpan nextRound;
    private TimeSpan nextRefresh;

    /// <param name="speed">Null for real time.</param>
    public Broadcast(IReadOnlyList<ResourcePlayback> profiles, Topics topics, double? speed)
    {
        feeds = [.. profiles.Select(profile => new Feed(profile, topics.ResourceSet(profile.Node, profile.Resource.Name)))];
        this.speed = speed;

        // Two refreshes in a row may be lost before a node lets a value go stale.
        var freshness = profiles.Select(profile => profile.Resource.StaleAfter / 4).DefaultIfEmpty(LongestSilence).Min();
        var affordable = TimeSpan.FromSeconds((double)profiles.Count / MessagesPerSecond);
        betweenRefreshes = Times.Earliest(freshness, Times.Latest(LongestSilence, affordable));
        betweenRounds = Times.Earliest(betweenRefreshes, Times.Latest(speed > 1 ? Tick : TimeSpan.FromSeconds(1), affordable));
    }

    /// <summary>The profiles that have played to their end and do not loop.</summary>
    public IEnumerable<ResourcePlayback> Ended => feeds.Where(feed => feed.HasEnded).Select(feed => feed.Profile);

    /// <summary>Has noon play at noon, and does so anew when the clock has been set, as a Pi's is some time after its boot.</summary>
    /// <returns>Whether the profiles have jumped for that.</returns>
    public bool FollowClock(TimeSpan elapsed, DateTimeOffset now, TimeZoneInfo zone)
    {
        var before = began;
        if ((now - elapsed - before)?.Duration() < LeastClockStep)
        {
            return false;
        }

        began = now - elapsed;
        Array.ForEach(feeds, feed => feed.Playback = feed.Profile.Playback.OnClock(began.Value, zone));
        return before is not null;
    }

    /// <summary>Has a node that has just connected sent its values at the next tick.</summary>
    public void Greet(string node) => greeted.Add(node);

    /// <summary>Has every value sent at the next tick.</summary>
    public void Refresh() => nextRound = nextRefresh = TimeSpan.Zero;

    public List<Publication> Advance(TimeSpan elapsed)
    {
        // Half a tick of slack keeps a timer that fires a little early from putting a round off by a whole one.
        var (isRefresh, isRound) = (elapsed + (Tick / 2) >= nextRefresh, elapsed + (Tick / 2) >= nextRound);
        nextRefresh = isRefresh ? elapsed + betweenRefreshes : nextRefresh;
        nextRound = isRefresh || isRound ? elapsed + betweenRounds : nextRound;

        var publications = new List<Publication>();
        foreach (var feed in feeds)
        {
            var isDue = isRefresh || greeted.Contains(feed.Profile.Node);
            if (isDue || isRound)
            {
                var (playback, played) = (feed.Playback, feed.Playback.Hastened(elapsed, speed ?? 1));
                double? watts = playback.WattsAt(played) is { } exact ? Math.Round(exact, 1) : null;
                if (watts is not null && (isDue || watts != feed.Watts))
                {
                    publications.Add(new(feed.Topic, new ResourceUpdate(watts).Encode(), Delivery.Expiring));
                }

                (feed.Watts, feed.HasEnded) = (watts, playback.HasEnded(played));
            }
        }

        greeted.Clear();
        return publications;
    }

    private sealed class Feed(ResourcePlayback profile, string topic)
    {
        public ResourcePlayback Profile => profile;

        public string Topic => topic;

        public Playback Playback { get; set; } = profile.Playback;

        public double? Watts { get; set; }

        public bool HasEnded { get; set; }
    }
}
