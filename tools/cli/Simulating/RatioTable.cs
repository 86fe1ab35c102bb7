namespace Apportion.Cli.Simulating;

/// <param name="Cycle">From 1, in the order of their first decisions.</param>
/// <param name="DecidedS">When the node decided that cycle. Null where there is no time, as in Algorithm 1 as printed.</param>
internal readonly record struct RatioRow(int Cycle, string Node, int Iteration, double Ratio, double? DecidedS);

/// <summary>The file that <c>simulate --ratios</c> writes: each node's r/s after each iteration.</summary>
internal static class RatioTable
{
    /// <summary>No further cycle is begun beyond this, and one cycle that would exceed it is thinned evenly.</summary>
    public const int MaxRows = 1_000_000;

    /// <summary>How many iterations of one cycle are kept for each node.</summary>
    public static int MaxPoints(int nodes) => Math.Max(64, MaxRows / nodes);

    public static void Save(IEnumerable<RatioRow> rows, string path) => OutputFile.Write(path, file =>
    {
        using var csv = new StreamWriter(file) { NewLine = "\n" };
        csv.WriteLine("cycle,node,iteration,ratio,decided_s");
        foreach (var row in rows)
        {
            csv.WriteLine($"{row.Cycle},{row.Node},{row.Iteration},{(double.IsFinite(row.Ratio) ? row.Ratio + 0.0 : null)},{row.DecidedS}");
        }
    });
}
