namespace Apportion.Control.Aggregating;

/// <summary>The ids of the latest accepted demands, oldest first. They keep a demand that is sent twice from running twice.</summary>
internal sealed class UsedIds(IEnumerable<UsedId> saved)
{
    public const int Capacity = 1024;

    private readonly List<UsedId> ids = [.. saved];

    public bool Contains(string? id) => ids.Exists(used => used.Id == id);

    public void Add(string id, bool retained)
    {
        if (ids.Count >= Capacity)
        {
            // A broker retains one message on a topic, so the newest retained id can come back at any time, and is never forgotten.
            var oldestCanComeBack = ids.FindLastIndex(used => used.Retained) == 0;
            ids.RemoveAt(oldestCanComeBack ? 1 : 0);
        }

        ids.Add(new UsedId(id, retained));
    }

    public UsedId[] Save() => [.. ids];
}
