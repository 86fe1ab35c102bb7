using System.Runtime.InteropServices;
using Apportion.Testing;

namespace Apportion.Benchmarks.Live;

internal static class NativeNode
{
    /// <summary>Builds the node for this machine as it is built for a Pi, and returns the executable.</summary>
    public static async Task<string> BuildAsync()
    {
        var runtime = $"linux-{RuntimeInformation.OSArchitecture}".ToLowerInvariant();
        var output = await Build.RunAsync(Path.Combine(Repository.Root, "scripts", "build-node"), runtime);
        return Path.Combine(output[^1], "apportion-node");
    }
}
