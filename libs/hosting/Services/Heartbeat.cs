namespace Apportion.Hosting;

/// <summary>Lets other threads see that a control loop is still running. The loop beats on every pass.</summary>
public sealed class Heartbeat(TimeProvider time)
{
    /// <summary>An idle loop wakes this often, only to beat.</summary>
    public static readonly TimeSpan Interval = TimeSpan.FromSeconds(0.5);

    private static readonly TimeSpan StallTimeout = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource first = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long last = time.GetTimestamp();

    /// <summary>Completes when the loop has begun.</summary>
    public Task First => first.Task;

    /// <summary>The timestamp of the latest beat.</summary>
    public long Last => Volatile.Read(ref last);

    /// <summary>A sentence once the loop has stalled, else null.</summary>
    public string? Problem
    {
        get
        {
            var silence = time.GetElapsedTime(Last);
            return silence > StallTimeout ? $"The control loop has not run for {silence.TotalSeconds:F0} s." : null;
        }
    }

    public void Beat()
    {
        Volatile.Write(ref last, time.GetTimestamp());
        first.TrySetResult();
    }
}
