namespace Apportion.Benchmarks.Live;

/// <summary>The most that some processes held in each five minutes, and the last of those against the first.</summary>
internal sealed class Growth(string name)
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    /// <summary>The collector and the thread pool move these figures either way, so the note shows every window.</summary>
    private static readonly Target NoGrowth = Target.AtMostTimesBaseline(1.1);

    private readonly List<(int Window, Vitals Vitals)> readings = [];

    public IEnumerable<Row> Rows =>
    [
        RowOf("resident", "MB", vitals => vitals.ResidentMegabytes),
        RowOf("of that, its own", "MB", vitals => vitals.OwnMegabytes),
        RowOf("handles", "most", vitals => vitals.Handles),
        RowOf("threads", "most", vitals => vitals.Threads),
    ];

    public void Read(TimeSpan now, params int[] processIds) =>
        readings.AddRange(processIds.Select(id => ((int)(now / Window), Vitals.Of(id))));

    private Row RowOf(string what, string unit, Func<Vitals, double> read)
    {
        var most = readings.GroupBy(reading => reading.Window).Select(window => window.Max(reading => read(reading.Vitals))).ToList();
        return new($"{name}: {what}", most[^1], unit, most[0], NoGrowth) { Note = string.Join(", ", most.Select(Row.Format)) };
    }
}
