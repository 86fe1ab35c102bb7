using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Playing;
using Apportion.Profiles.Tests.Reading;
using Apportion.PvProfile;
using Apportion.Testing;

namespace Apportion.Profiles.Tests.Service;

public class BroadcastTests
{
    private static readonly ResourceSpec Roof =
        new() { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = 1000, Profile = new() };

    /// <summary>On the flat top of the paper's day.</summary>
    private static readonly ResourceSpec Steady = Roof with { Profile = new() { Skip = TimeSpan.FromHours(3) } };

    [Fact]
    public void Changes_go_out_together_at_most_four_times_a_second()
    {
        var sent = Run(Open(Roof, nodes: 3, speed: 240), seconds: 10);

        Assert.Equal(Enumerable.Repeat(3, 40), sent.CountBy(each => each.Seconds).Select(round => round.Value));
        Assert.Contains((9, "apportion/f/node/n2/resource/roof/set", "200"), sent);
    }

    [Theory]
    [InlineData(60, 5)]
    [InlineData(2, 0.5)]
    public void A_steady_value_is_repeated_long_before_it_goes_stale(double staleSeconds, double betweenSeconds)
    {
        var sent = Run(Open(Steady with { StaleAfter = TimeSpan.FromSeconds(staleSeconds) }), seconds: 30);

        Assert.Equal(
            Enumerable.Range(0, (int)(30 / betweenSeconds)).Select(round => round * betweenSeconds),
            sent.Select(each => each.Seconds));
    }

    [Fact]
    public void A_node_that_comes_up_is_served_at_the_next_tick()
    {
        var broadcast = Open(Steady, nodes: 2);
        broadcast.Advance(TimeSpan.Zero);

        broadcast.ResendTo("n1");

        Assert.Equal("apportion/f/node/n1/resource/roof/set", Assert.Single(broadcast.Advance(Broadcast.Tick)).Topic);
    }

    [Fact]
    public void Nothing_is_published_for_an_unknown_value()
    {
        using var folder = new TempFolder();
        var profile = new ProfileSpec { File = folder.Write("f.csv", "seconds,watts\n0,5\n10,\n20,7"), Loop = false };
        var broadcast = Open(Roof with { Profile = profile });

        Assert.Equal([(0, "5"), (5, "5"), (20, "7"), (25, "7")], Run(broadcast, seconds: 60).Select(each => (each.Seconds, each.Payload)));
        Assert.Single(broadcast.Ended);
    }

    [Fact]
    public void A_profile_follows_a_clock_that_is_set_after_the_boot()
    {
        using var folder = new TempFolder();
        var profile = new ProfileSpec { File = folder.Write("f.csv", Sample.Rows("time,watts", 24, hour => $"{hour:00}:00,{hour}")) };
        var broadcast = Open(Roof with { Profile = profile });

        Assert.Equal((false, "3"), Play(elapsedMinutes: 0, "03:00"));
        Assert.Equal((false, "4"), Play(elapsedMinutes: 60, "04:00:30"));
        Assert.Equal((true, "12"), Play(elapsedMinutes: 61, "12:00"));
        Assert.Equal((false, "13"), Play(elapsedMinutes: 121, "13:00"));

        (bool Jumped, string Watts) Play(int elapsedMinutes, string clock)
        {
            var elapsed = TimeSpan.FromMinutes(elapsedMinutes);
            var jumped = broadcast.FollowClock(elapsed, DateTimeOffset.Parse($"2026-06-01T{clock}Z", null), TimeZoneInfo.Utc);
            return (jumped, Encoding.UTF8.GetString(Assert.Single(broadcast.Advance(elapsed)).Payload));
        }
    }

    [Fact]
    public void A_large_fleet_is_held_to_two_thousand_messages_a_second() =>
        Assert.InRange(Run(Open(Roof, nodes: 4000, speed: 240), seconds: 20).Count / 20, 1000, 2500);

    [Fact]
    public void A_year_at_the_highest_speed_does_not_overflow() =>
        Assert.Single(Open(Roof, speed: PvProfileService.MaxSpeed).Advance(TimeSpan.FromDays(365)));

    private static Broadcast Open(ResourceSpec resource, int nodes = 1, double speed = 1) =>
        new(
            Playback.Of(new Fleet
            {
                Name = "f",
                Nodes = [.. Enumerable.Range(0, nodes).Select(node => new NodeSpec { Id = $"n{node}", Resources = [resource] })],
            }),
            new("f"),
            speed);

    private static List<(double Seconds, string Topic, string Payload)> Run(Broadcast broadcast, int seconds) =>
    [
        .. from tick in Enumerable.Range(0, seconds * 4)
           from publication in broadcast.Advance(Broadcast.Tick * tick)
           select (tick / 4.0, publication.Topic, Encoding.UTF8.GetString(publication.Payload)),
    ];
}
