namespace Apportion.Cli.Mesh;

/// <summary>How <c>apportion mesh</c> writes a mesh.</summary>
/// <param name="Insecure">No TLS and no access rules.</param>
/// <param name="Rewire">Lets folders that exist change for the sake of nodes that have joined since.</param>
/// <param name="Relay">The host and first port of an <c>apportion relay</c> that neighbours dial, in place of each other.</param>
/// <param name="Standby">Whether the site runs a second aggregator.</param>
internal sealed record MeshOptions(bool Insecure = false, bool Rewire = false, (string Host, int Port)? Relay = null, bool Standby = false);
