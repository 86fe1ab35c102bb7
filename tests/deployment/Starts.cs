namespace Apportion.Deployment.Tests;

/// <summary>A fleet at rest costs little, but a start is seconds of CPU for each program. Fleets take turns at that.</summary>
internal static class Starts
{
    private static readonly SemaphoreSlim Turn = new(1);

    public static async Task InTurnAsync(Func<Task> start)
    {
        await Turn.WaitAsync();
        try
        {
            await start();
        }
        finally
        {
            Turn.Release();
        }
    }
}
