using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>What releases have promised. The fixtures may gain lines, and must never lose or change one.</summary>
internal static class Released
{
    public static string Fixture(string name) => Path.Combine(Repository.Root, "tests", "cli", "Compatibility", "Fixtures", name);

    public static void AssertFrozen(string fixture, IEnumerable<string> names)
    {
        var (released, present) = (File.ReadAllLines(Fixture(fixture)), names.ToList());

        Assert.Empty(released.Except(present));
        Assert.True(
            present.TrueForAll(released.Contains), $"Add the new names to {fixture}:\n{string.Join('\n', present.Except(released))}");
    }
}
