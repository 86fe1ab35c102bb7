namespace Apportion.Deployment.Tests;

/// <summary>Lets one fleet start at a time. A running fleet costs little, but each program takes seconds of CPU to start.</summary>
internal static class StartupGate
{
    private static readonly SemaphoreSlim Gate = new(1);

    public static async Task RunAsync(Func<Task> start)
    {
        await Gate.WaitAsync();
        try
        {
            await start();
        }
        finally
        {
            Gate.Release();
        }
    }
}
