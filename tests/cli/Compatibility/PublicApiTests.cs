using System.Reflection;
using Apportion.Consensus;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>
/// The fixture lists every public type of libs/consensus, the types that the manual names, and the types that a caller exchanges with
/// them, as they were released. A type may move to another library, and may gain members.
/// </summary>
public sealed class PublicApiTests
{
    /// <summary>The controllers return a journal and a drop counter, but take neither, so their namespace is not promised.</summary>
    private static readonly string[] Promised = File.ReadAllText(Released.Fixture("api.txt"))
        .Replace("Apportion.Control.Reporting.", "Apportion.Contracts.Reporting.", StringComparison.Ordinal)
        .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

    [Fact]
    public void No_released_type_or_member_is_removed_or_changed()
    {
        var missing = Promised.Except(PromisedTypes().SelectMany(PublicApi.Of)).ToList();

        Assert.True(missing.Count == 0, $"Released programs depend on these:\n{string.Join('\n', missing)}");
    }

    [Fact]
    public void No_released_type_gains_a_member_that_callers_must_set() => Assert.Empty(
        PromisedTypes().SelectMany(PublicApi.Of).Where(line => line.Contains(": requires ", StringComparison.Ordinal)).Except(Promised));

    [Fact]
    public void All_that_is_public_in_the_consensus_library_and_the_promised_types_is_in_the_fixture()
    {
        var types = PromisedTypes().Union(typeof(ConsensusNode).Assembly.GetExportedTypes());

        var added = types.SelectMany(PublicApi.Of).Except(Promised).ToList();

        Assert.True(added.Count == 0, $"Add the new members to api.txt:\n{string.Join('\n', added)}");
    }

    private static IEnumerable<Type> PromisedTypes()
    {
        var names = Promised.Select(line => line[..line.IndexOf(':', StringComparison.Ordinal)]).ToHashSet();
        return Directory.GetFiles(Path.GetDirectoryName(typeof(ConsensusNode).Assembly.Location)!, "Apportion.*.dll")
            .SelectMany(path => Assembly.Load(Path.GetFileNameWithoutExtension(path)).GetExportedTypes())
            .Where(type => names.Contains(type.ToString()));
    }
}
