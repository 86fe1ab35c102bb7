using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>The table <c>boots</c>, with a cache that holds one object for each row in use.</summary>
internal sealed class BootTable(DatabaseSession session)
{
    private readonly Dictionary<(string Node, string Boot), Boot> known = [];

    /// <summary>Gives an empty boot if nothing of it has been stored.</summary>
    public Boot this[string node, string id] => known.TryGetValue((node, id), out var boot)
        ? boot
        : known[(node, id)] = Boot.Load(session, node, id) ?? new(node, id, new(), new());

    /// <summary>The sender's boots that began before this one, newest first.</summary>
    public IEnumerable<Boot> Before(WriteBatch batch, Boot boot, string except)
    {
        Save(batch, boot.Node);
        return session
            .Query(
                "SELECT boot FROM boots WHERE node = $1 AND boot <> $2 AND first_ms < $3 ORDER BY last_ms DESC",
                row => row.GetString(0),
                boot.Node, except, boot.FirstMs)
            .Select(id => this[boot.Node, id]);
    }

    /// <summary>Whether another boot of its sender has samples among its own, so that the two cannot be told apart.</summary>
    public bool IsOverlapped(WriteBatch batch, Boot boot)
    {
        Save(batch, boot.Node);
        return session.Scalar(
            "SELECT COUNT(*) FROM boots WHERE node = $1 AND boot <> $2 AND first_ms <= $3 AND last_ms >= $4",
            boot.Node, boot.Id, boot.Clock.LastMs, boot.FirstMs) > 0;
    }

    /// <summary>
    /// Gives the samples that a boot has so far to a row of their own, when its origin has jumped ahead of them. Each row is then
    /// an unbroken run of time, which can be moved or counted towards retention by itself.
    /// </summary>
    public void Split(WriteBatch batch, Boot boot, long earlierOriginMs, long earlierLastMs)
    {
        var earlier = this[boot.Node, FormattableString.Invariant($"{boot.Id}@{boot.Sequences.Last}")];
        (earlier.FirstMs, earlier.Clock.LastMs, earlier.Clock.OriginMs) = (boot.FirstMs, earlierLastMs, earlierOriginMs);
        earlier.Clock.IsConfirmed = boot.Clock.IsConfirmed;
        boot.FirstMs = boot.Clock.LastMs;
        boot.Clock.FormerOriginMs = earlierOriginMs;
        batch.ChangedBoots.Add(earlier);
    }

    /// <summary>Bounds the cache: running boots are read again on demand, and ended ones are not.</summary>
    public void ClearCache() => known.Clear();

    private void Save(WriteBatch batch, string node) => Boot.Save(session, batch.ChangedBoots.Where(boot => boot.Node == node));
}
