using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Reporting;

/// <summary>One start of a node's program, as known from its statuses.</summary>
public sealed record HeardBoot(NodeStatus Last, TimeSpan FirstHeardAt, TimeSpan LastHeardAt)
{
    /// <summary>One status proves nothing, since a broker may have retained it for a week. A second shows that the sender runs.</summary>
    public bool IsRunning { get; init; }
}

/// <summary>Follows the boots that send statuses under one node id. Two at once mean a cloned card, or a program started twice.</summary>
/// <param name="timeout">A boot that is silent for this long is forgotten.</param>
public sealed class BootTracker(TimeSpan timeout)
{
    /// <summary>Further boots are left out until one of these has fallen silent.</summary>
    private const int MaxBoots = 8;

    private readonly List<HeardBoot> boots = [];

    public IEnumerable<HeardBoot> Heard(TimeSpan now) => boots.Where(boot => now < boot.LastHeardAt + timeout);

    /// <summary>Whether two boots run at the same time. After a restart they do not: the old one's statuses all come first.</summary>
    public bool HasOverlap(TimeSpan now)
    {
        if (boots.Count < 2)
        {
            return false;
        }

        var running = Heard(now).Where(boot => boot.IsRunning).OrderBy(boot => boot.FirstHeardAt).ToList();
        return running.Zip(running.Skip(1)).Any(pair => pair.First.LastHeardAt > pair.Second.FirstHeardAt);
    }

    public void Receive(NodeStatus status, TimeSpan now)
    {
        var hasLeft = status.State == NodeState.Offline;
        boots.RemoveAll(boot => now >= boot.LastHeardAt + timeout || (hasLeft && boot.Last.Boot == status.Boot));
        if (hasLeft)
        {
            return;
        }

        var index = boots.FindIndex(boot => boot.Last.Boot == status.Boot);
        if (index < 0 && boots.Count < MaxBoots)
        {
            boots.Add(new HeardBoot(status, now, now));
        }
        else if (index >= 0 && status.Sequence > boots[index].Last.Sequence)
        {
            boots[index] = boots[index] with { Last = status, LastHeardAt = now, IsRunning = true };
        }
    }
}
