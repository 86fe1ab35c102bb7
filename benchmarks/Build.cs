using Apportion.Contracts;
using Apportion.Testing;

namespace Apportion.Benchmarks;

internal static class Build
{
    /// <summary>Runs a command that builds a program, and returns the lines that it printed.</summary>
    public static async Task<IReadOnlyList<string>> RunAsync(string command, params string[] args)
    {
        await using var build = new ChildProcess(command, args);
        return await build.ExitAsync(TimeSpan.FromMinutes(20)) == 0
            ? build.OutputLines
            : throw new OperationFailedException($"The build failed: {build}");
    }
}
