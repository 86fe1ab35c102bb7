using System.ComponentModel;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes;

/// <summary>Another name for <see cref="LastWill"/>, kept for programs that use it.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Farewells(Topics topics, string node, ulong boot)
{
    private readonly LastWill will = new(topics, node, boot);

    public Publication ToNeighbours(int connection) => will.ToNeighbours(connection);

    public Publication ToSite(int connection, DateTimeOffset time) => will.ToSite(connection, time);
}
