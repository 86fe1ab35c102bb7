using Apportion.Contracts.Messages;
using Apportion.Profiles.Playing;

namespace Apportion.PvProfile;

/// <summary>
/// Decides what to publish and when, without a clock or a socket. Every change starts a consensus cycle,
/// so all of them go out together in rounds, where one cycle can take them in.
/// </summary>
internal sealed class Broadcast
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(250);

    private const int MessagesPerSecond = 2000;
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(5);

    private readonly Feed[] _feeds;
    private readonly double? _speed;
    private readonly TimeSpan _betweenRounds;
    private readonly TimeSpan _betweenRefreshes;
    private readonly HashSet<string> _greeted = [];
    private TimeSpan _nextRound;
    private TimeSpan _nextRefresh;

    /// <param name="speed">Null for playbacks that have been set by the clock.</param>
    public Broadcast(IReadOnlyList<ResourcePlayback> profiles, Topics topics, double? speed)
    {
        _feeds = [.. profiles.Select(profile => new Feed(profile, topics.ResourceSet(profile.Node, profile.Resource.Name)))];
        _speed = speed;

        // Two refreshes in a row may be lost before a node lets a value go stale.
        var freshness = profiles.Select(profile => profile.Resource.StaleAfter / 4).DefaultIfEmpty(LongestSilence).Min();
        var affordable = TimeSpan.FromSeconds((double)profiles.Count / MessagesPerSecond);
        _betweenRefreshes = Min(freshness, Max(LongestSilence, affordable));
        _betweenRounds = Min(_betweenRefreshes, Max(speed > 1 ? Tick : TimeSpan.FromSeconds(1), affordable));
    }

    /// <summary>The profiles that have played to their end and do not loop.</summary>
    public IEnumerable<ResourcePlayback> Ended => _feeds.Where(feed => feed.HasEnded).Select(feed => feed.Profile);

    /// <summary>Has a node that has just connected sent its values at the next tick.</summary>
    public void Greet(string node) => _greeted.Add(node);

    /// <summary>Has every value sent at the next tick.</summary>
    public void Refresh() => _nextRound = _nextRefresh = TimeSpan.Zero;

    public List<Publication> Advance(TimeSpan elapsed)
    {
        // Half a tick of slack keeps a timer that fires a little early from putting a round off by a whole one.
        var (isRefresh, isRound) = (elapsed + (Tick / 2) >= _nextRefresh, elapsed + (Tick / 2) >= _nextRound);
        _nextRefresh = isRefresh ? elapsed + _betweenRefreshes : _nextRefresh;
        _nextRound = isRefresh || isRound ? elapsed + _betweenRounds : _nextRound;

        var publications = new List<Publication>();
        foreach (var feed in _feeds)
        {
            var isDue = isRefresh || _greeted.Contains(feed.Profile.Node);
            if (isDue || isRound)
            {
                var (playback, played) = (feed.Profile.Playback, Played(feed.Profile.Playback, elapsed));
                double? watts = playback.WattsAt(played) is { } exact ? Math.Round(exact, 1) : null;
                if (watts is not null && (isDue || watts != feed.Watts))
                {
                    publications.Add(new(feed.Topic, new ResourceUpdate(watts).Encode(), Delivery.Expiring));
                }

                (feed.Watts, feed.HasEnded) = (watts, playback.HasEnded(played));
            }
        }

        _greeted.Clear();
        return publications;
    }

    private static TimeSpan Min(TimeSpan first, TimeSpan second) => first < second ? first : second;

    private static TimeSpan Max(TimeSpan first, TimeSpan second) => first > second ? first : second;

    private TimeSpan Played(Playback playback, TimeSpan elapsed)
    {
        // Weeks at a high speed would overflow a TimeSpan.
        var seconds = elapsed.TotalSeconds * (_speed ?? 1);
        var played = playback.Loops && playback.Offset >= TimeSpan.Zero ? seconds % playback.Length.TotalSeconds : Math.Min(seconds, 1e11);
        return TimeSpan.FromSeconds(played);
    }

    private sealed class Feed(ResourcePlayback profile, string topic)
    {
        public ResourcePlayback Profile => profile;

        public string Topic => topic;

        public double? Watts { get; set; }

        public bool HasEnded { get; set; }
    }
}
