namespace Apportion.Historian;

/// <summary>Work on a database blocks. On the thread pool it would hold up the nodes that <c>demo</c> runs in the same process.</summary>
internal static class DedicatedThread
{
    public static Task RunAsync(Action work) => Task.Factory.StartNew(
        work,
        CancellationToken.None,
        TaskCreationOptions.LongRunning | TaskCreationOptions.RunContinuationsAsynchronously,
        TaskScheduler.Default);
}
