using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;

namespace Apportion.NodeCore.Tests;

public sealed class DuplicateGuardTests
{
    private readonly DuplicateGuard guard = new("a", jitter: 0.5);
    private long sequence;

    [Fact]
    public void A_retained_status_delays_the_start_but_is_not_taken_for_a_running_node()
    {
        Hear(at: 0, uptime: 5000);

        Assert.False(guard.MayStart(Seconds(2)));
        Assert.False(guard.HearsAnother(Seconds(2)) || guard.MustStandDown(Seconds(2)));
        Assert.True(guard.MayStart(Seconds(2.5)));
    }

    [Fact]
    public void A_node_waits_while_another_runs_and_starts_at_its_goodbye()
    {
        Hear(at: 0, uptime: 100);
        Hear(at: 1, uptime: 101);
        Assert.True(guard.HearsAnother(Seconds(3)));
        Assert.False(guard.MayStart(Seconds(3)));

        Hear(at: 3, uptime: 0, NodeState.Offline);

        Assert.True(guard.MayStart(Seconds(3)));
    }

    [Theory]
    [InlineData(3600, true)]
    [InlineData(0.3, true)]
    [InlineData(0, true)]
    [InlineData(-0.2, true)]
    [InlineData(-0.3, false)]
    [InlineData(-50, false)]
    public void Of_two_that_run_only_the_clearly_earlier_one_stays(double othersHeadStart, bool standsDown)
    {
        Hear(at: 60, uptime: 60 + othersHeadStart);
        Hear(at: 61, uptime: 61 + othersHeadStart);

        Assert.Equal(standsDown, guard.MustStandDown(Seconds(61)));
    }

    [Fact]
    public void After_standing_down_it_waits_for_a_time_of_its_own()
    {
        guard.StoodDown(Seconds(10));

        Assert.Equal((false, true), (guard.MayStart(Seconds(13.4)), guard.MayStart(Seconds(13.5))));
    }

    private static TimeSpan Seconds(double seconds) => TimeSpan.FromSeconds(seconds);

    private void Hear(double at, double uptime, NodeState state = NodeState.Dispatching)
    {
        var status = NodeStatus.Offline("", DateTimeOffset.UnixEpoch) with { State = state, Sequence = ++sequence, UptimeS = uptime };
        guard.Receive(Json.Encode(status), Seconds(at));
    }
}
