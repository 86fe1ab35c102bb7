using System.Diagnostics;

namespace Apportion.Benchmarks.Live;

/// <summary>What a process holds of the machine.</summary>
/// <param name="OwnMegabytes">The resident part that is not pages of files, which processes share and Linux can take back.</param>
internal readonly record struct ProcessUsage(double ResidentMegabytes, double OwnMegabytes, int Handles, int Threads, TimeSpan Cpu)
{
    public static ProcessUsage Of(int processId)
    {
        using var process = Process.GetProcessById(processId);
        var own = File.ReadLines($"/proc/{processId}/status").Single(line => line.StartsWith("RssAnon:", StringComparison.Ordinal));
        var ownBytes = 1024 * long.Parse(own["RssAnon:".Length..^"kB".Length], provider: null);
        return new(process.WorkingSet64 / 1e6, ownBytes / 1e6, process.HandleCount, process.Threads.Count, process.TotalProcessorTime);
    }
}
