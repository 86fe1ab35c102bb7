using Apportion.Historian.Storage;

namespace Apportion.Historian.Recording;

/// <summary>The table <c>boots</c>, with one object for each row that is in use.</summary>
internal sealed class Boots(Session session)
{
    private readonly Dictionary<(string Node, string Boot), Boot> known = [];

    /// <summary>An empty one, if nothing of it has been stored.</summary>
    public Boot this[string node, string id] => known.TryGetValue((node, id), out var boot)
        ? boot
        : known[(node, id)] = Boot.Load(session, node, id) ?? new(node, id, new(), new());

    /// <summary>The sender's boots that began before this one, newest first.</summary>
    public IEnumerable<Boot> Before(Batch batch, Boot boot, string except)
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
    public bool IsOverlapped(Batch batch, Boot boot)
    {
        Save(batch, boot.Node);
        return session.Number(
            "SELECT COUNT(*) FROM boots WHERE node = $1 AND boot <> $2 AND first_ms <= $3 AND last_ms >= $4",
            boot.Node, boot.Id, boot.Clock.LastMs, boot.FirstMs) > 0;
    }

    /// <summary>Boots that still run are read again, and those that have ended are forgotten.</summary>
    public void Forget() => known.Clear();

    private void Save(Batch batch, string node) => Boot.Save(session, batch.ChangedBoots.Where(boot => boot.Node == node));
}
