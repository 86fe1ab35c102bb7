namespace Apportion.Profiles.Tables;

/// <summary>Cutting a file into cells takes about as long as understanding them, so the two are done side by side.</summary>
internal static class ReadAhead
{
    private const int RowsAtOnce = 1000;

    /// <summary>The same rows, of which another thread makes the next lot while the caller takes this one.</summary>
    public static IEnumerable<Row> Of(IEnumerable<Row> rows)
    {
        using var lots = rows.Chunk(RowsAtOnce).GetEnumerator();
        Task next;
        for (var hasLot = lots.MoveNext(); hasLot; next.GetAwaiter().GetResult())
        {
            var lot = lots.Current;
            next = Task.Run(() => { hasLot = lots.MoveNext(); });
            try
            {
                foreach (var row in lot)
                {
                    yield return row;
                }
            }
            finally
            {
                // The source must not be disposed while it is read. If the caller gave up, its error goes before any further down.
                next.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
            }
        }
    }
}
