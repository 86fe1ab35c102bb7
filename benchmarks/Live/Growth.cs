namespace Apportion.Benchmarks.Live;

/// <summary>What the largest of some processes held in each five minutes, and the last of those against the first.</summary>
internal sealed class Growth(string name)
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    /// <summary>The collector and the thread pool move these figures either way, so the note shows every window.</summary>
    private static readonly Target NoGrowth = Target.AtMostTimesBaseline(1.1);

    private readonly List<(int Window, int ProcessId, Vitals Vitals)> readings = [];

    /// <summary>Garbage comes and goes, and a start makes much of it. So a leak shows first in the least that a process held.</summary>
    public IEnumerable<Row> Rows =>
    [
        RowOf("resident, most", "MB", all => all.Max(vitals => vitals.ResidentMegabytes)),
        RowOf("its own, most", "MB", all => all.Max(vitals => vitals.OwnMegabytes)),
        RowOf("its own, least", "MB", all => all.Min(vitals => vitals.OwnMegabytes)),
        RowOf("handles", "most", all => all.Max(vitals => vitals.Handles)),
        RowOf("threads", "most", all => all.Max(vitals => vitals.Threads)),
    ];

    public void Read(TimeSpan now, params int[] processIds) =>
        readings.AddRange(processIds.Select(id => ((int)(now / Window), id, Vitals.Of(id))));

    private Row RowOf(string what, string unit, Func<IEnumerable<Vitals>, double> ofOneProcess)
    {
        List<double> held =
        [
            .. from window in readings.GroupBy(reading => reading.Window)
               select window.GroupBy(reading => reading.ProcessId, reading => reading.Vitals).Max(ofOneProcess),
        ];
        return new($"{name}: {what}", held[^1], unit, held[0], NoGrowth) { Note = string.Join(", ", held.Select(Row.Format)) };
    }
}
