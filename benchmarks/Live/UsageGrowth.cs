namespace Apportion.Benchmarks.Live;

/// <summary>What the largest of some processes held in each five minutes, and the last of those against the second.</summary>
/// <remarks>The first five minutes are a warm-up, in which a process first touches the memory that its collector reuses.</remarks>
internal sealed class UsageGrowth(string name)
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    /// <summary>The collector and the thread pool move these figures either way, so the note shows every window.</summary>
    private static readonly Target NoGrowth = Target.AtMostTimesBaseline(1.1);

    private readonly List<(int Window, int ProcessId, ProcessUsage Usage)> readings = [];

    /// <summary>Garbage comes and goes, so a leak shows first in the least that a process held.</summary>
    public IEnumerable<Row> Rows =>
    [
        RowOf("resident, most", "MB", all => all.Max(usage => usage.ResidentMegabytes)),
        RowOf("its own, most", "MB", all => all.Max(usage => usage.OwnMegabytes)),
        RowOf("its own, least", "MB", all => all.Min(usage => usage.OwnMegabytes)),
        RowOf("handles", "most", all => all.Max(usage => usage.Handles)),
        RowOf("threads", "most", all => all.Max(usage => usage.Threads)),
    ];

    public void Read(TimeSpan now, params int[] processIds) =>
        readings.AddRange(processIds.Select(id => ((int)(now / Window), id, ProcessUsage.Of(id))));

    private Row RowOf(string what, string unit, Func<IEnumerable<ProcessUsage>, double> ofOneProcess)
    {
        List<double> held =
        [
            .. from window in readings.GroupBy(reading => reading.Window)
               select window.GroupBy(reading => reading.ProcessId, reading => reading.Usage).Max(ofOneProcess),
        ];
        return new($"{name}: {what}", held[^1], unit, held[1], NoGrowth) { Note = string.Join(", ", held.Select(Row.Format)) };
    }
}
