namespace Apportion.Benchmarks;

/// <summary>How long something took, and the processor time of this process meanwhile, which a busy machine stretches less.</summary>
internal readonly record struct Timing(TimeSpan Wall, TimeSpan Cpu)
{
    public static async Task<Timing> OfAsync(Func<Task> work)
    {
        var (began, cpuBefore) = (TimeProvider.System.GetTimestamp(), Environment.CpuUsage.TotalTime);
        await work();
        return new(TimeProvider.System.GetElapsedTime(began), Environment.CpuUsage.TotalTime - cpuBefore);
    }

    /// <summary>The medians of several runs, after one that warms up.</summary>
    public static async Task<Timing> MedianAsync(int runs, Func<Task> work)
    {
        await work();
        List<Timing> all = [];
        while (all.Count < runs)
        {
            all.Add(await OfAsync(work));
        }

        return new(all.Select(one => one.Wall).Order().ElementAt(runs / 2), all.Select(one => one.Cpu).Order().ElementAt(runs / 2));
    }
}
