using System.Diagnostics;

namespace Apportion.Benchmarks.Live;

/// <summary>What a process holds of the machine.</summary>
internal readonly record struct Vitals(double ResidentMegabytes, int Handles, int Threads, TimeSpan Cpu)
{
    public static Vitals Of(int processId)
    {
        using var process = Process.GetProcessById(processId);
        return new(process.WorkingSet64 / 1e6, process.HandleCount, process.Threads.Count, process.TotalProcessorTime);
    }
}
