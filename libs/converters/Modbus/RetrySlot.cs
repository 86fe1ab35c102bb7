namespace Apportion.Converters.Modbus;

/// <summary>Lets requests that may well go unanswered onto a bus one at a time, in turn, with a pause after each that did.</summary>
internal sealed class RetrySlot(TimeProvider time) : IDisposable
{
    private readonly SemaphoreSlim exclusive = new(1);
    private long leftAt = time.GetTimestamp();
    private TimeSpan pause;

    public async Task EnterAsync(CancellationToken cancel)
    {
        await exclusive.WaitAsync(cancel);
        try
        {
            var wait = pause - time.GetElapsedTime(leftAt);
            if (wait > TimeSpan.Zero)
            {
                await Task.Delay(wait, time, cancel);
            }
        }
        catch (OperationCanceledException)
        {
            exclusive.Release();
            throw;
        }
    }

    /// <param name="pause">How long the next must wait.</param>
    public void Leave(TimeSpan pause)
    {
        leftAt = time.GetTimestamp();
        this.pause = pause;
        exclusive.Release();
    }

    public void Dispose() => exclusive.Dispose();
}
