using System.Runtime.InteropServices;
using Apportion.Contracts;
using Apportion.Testing;

namespace Apportion.Benchmarks.Live;

internal static class NativeNode
{
    /// <summary>Builds the node for this machine as it is built for a Pi, and returns the executable.</summary>
    public static async Task<string> BuildAsync()
    {
        var runtime = $"linux-{RuntimeInformation.OSArchitecture}".ToLowerInvariant();
        await using var build = new ChildProcess(Path.Combine(Repository.Root, "scripts", "build-node"), [runtime]);
        return await build.ExitAsync(TimeSpan.FromMinutes(20)) == 0
            ? Path.Combine(build.OutputLines[^1], "apportion-node")
            : throw new OperationFailedException($"The native node did not build: {build}");
    }
}
