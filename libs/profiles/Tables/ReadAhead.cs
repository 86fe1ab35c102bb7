namespace Apportion.Profiles.Tables;

/// <summary>Cutting a file into cells takes about as long as understanding them, so the two are done side by side.</summary>
internal static class ReadAhead
{
    private const int RowsInBatch = 1000;

    /// <summary>The same rows, of which another thread makes the next batch while the caller takes this one.</summary>
    public static IEnumerable<Row> Of(IEnumerable<Row> rows)
    {
        using var batches = rows.Chunk(RowsInBatch).GetEnumerator();
        var hasNext = Task.FromResult(batches.MoveNext());
        try
        {
            while (hasNext.GetAwaiter().GetResult())
            {
                var batch = batches.Current;
                hasNext = Task.Run(batches.MoveNext);
                foreach (var row in batch)
                {
                    yield return row;
                }
            }
        }
        finally
        {
            // The source must not be disposed while it is read. This wait throws nothing, so that the caller's own error stands.
            Task.WaitAny(hasNext);
        }
    }
}
