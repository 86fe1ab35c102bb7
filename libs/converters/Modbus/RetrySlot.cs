namespace Apportion.Converters.Modbus;

/// <summary>Lets requests that may well go unanswered onto a bus one at a time, in turn, with a rest after each that did.</summary>
internal sealed class RetrySlot(TimeProvider time) : IDisposable
{
    private readonly SemaphoreSlim turn = new(1);
    private long leftAt = time.GetTimestamp();
    private TimeSpan rest;

    public async Task EnterAsync(CancellationToken cancel)
    {
        await turn.WaitAsync(cancel);
        try
        {
            if (rest - time.GetElapsedTime(leftAt) is var wait && wait > TimeSpan.Zero)
            {
                await Task.Delay(wait, time, cancel);
            }
        }
        catch (OperationCanceledException)
        {
            turn.Release();
            throw;
        }
    }

    /// <param name="rest">How long the next must wait.</param>
    public void Leave(TimeSpan rest)
    {
        (leftAt, this.rest) = (time.GetTimestamp(), rest);
        turn.Release();
    }

    public void Dispose() => turn.Dispose();
}
