using Apportion.Contracts.Messages;
using Apportion.Contracts.Reporting;

namespace Apportion.Contracts.Tests.Messages;

public sealed class BootTrackerTests
{
    /// <param name="boots">The boot of each status, one a second.</param>
    [Theory]
    [InlineData("aaaa", false)]
    [InlineData("aaabbb", false)]
    [InlineData("aabaa", false)]
    [InlineData("abab", true)]
    [InlineData("aabbaa", true)]
    [InlineData("abcabc", true)]
    [InlineData("ababbbbb", false)]
    public void Two_boots_overlap_when_their_statuses_interleave(string boots, bool expected)
    {
        var tracker = new BootTracker(TimeSpan.FromSeconds(5));
        var status = NodeStatus.Offline("", DateTimeOffset.UnixEpoch) with { State = NodeState.Fallback };
        foreach (var (second, boot) in boots.Index())
        {
            tracker.Receive(status with { Boot = $"{boot}", Sequence = second }, TimeSpan.FromSeconds(second));
        }

        Assert.Equal(expected, tracker.HasOverlap(TimeSpan.FromSeconds(boots.Length - 1)));
    }
}
