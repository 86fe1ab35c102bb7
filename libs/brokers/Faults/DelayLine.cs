namespace Apportion.Brokers.Faults;

/// <summary>
/// Runs each action when its time has come, and those with equal times in the order given. It has a thread of its own because
/// the thread pool's timers are several milliseconds coarse, which would show in a link that is meant to take 20.
/// </summary>
internal sealed class DelayLine : IDisposable
{
    private readonly PriorityQueue<Action, (TimeSpan Due, long Order)> waiting = new();
    private readonly TimeProvider time;
    private readonly long start;
    private long order;
    private bool closed;

    public DelayLine(TimeProvider time)
    {
        (this.time, start) = (time, time.GetTimestamp());
        new Thread(Run) { IsBackground = true, Name = "Delay line" }.Start();
    }

    public TimeSpan Now => time.GetElapsedTime(start);

    /// <param name="due">A time on the scale of <see cref="Now"/>.</param>
    /// <param name="action">Must neither block nor throw.</param>
    public void Add(TimeSpan due, Action action)
    {
        lock (waiting)
        {
            waiting.Enqueue(action, (due, order++));
            Monitor.Pulse(waiting);
        }
    }

    public void Dispose()
    {
        lock (waiting)
        {
            closed = true;
            Monitor.Pulse(waiting);
        }
    }

    private void Run()
    {
        while (TakeNext() is { } action)
        {
            action();
        }
    }

    private Action? TakeNext()
    {
        lock (waiting)
        {
            while (!closed)
            {
                if (!waiting.TryPeek(out _, out var next))
                {
                    Monitor.Wait(waiting);
                }
                else if ((next.Due - Now).TotalMilliseconds is > 0 and var leftMs)
                {
                    Monitor.Wait(waiting, (int)Math.Min(Math.Ceiling(leftMs), int.MaxValue));
                }
                else
                {
                    return waiting.Dequeue();
                }
            }

            return null;
        }
    }
}
