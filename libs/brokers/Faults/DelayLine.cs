namespace Apportion.Brokers.Faults;

/// <summary>
/// Runs each action when its time has come, and those with equal times in the order given. It has a thread of its own because
/// the thread pool's timers are several milliseconds coarse, which would show in a link that is meant to take 20.
/// </summary>
internal sealed class DelayLine : IDisposable
{
    private readonly PriorityQueue<Action, (TimeSpan Due, long Order)> _waiting = new();
    private readonly TimeProvider _time;
    private readonly long _start;
    private long _order;
    private bool _closed;

    public DelayLine(TimeProvider time)
    {
        (_time, _start) = (time, time.GetTimestamp());
        new Thread(Run) { IsBackground = true, Name = "Delay line" }.Start();
    }

    public TimeSpan Now => _time.GetElapsedTime(_start);

    /// <param name="due">A time on the scale of <see cref="Now"/>.</param>
    /// <param name="action">Must neither block nor throw.</param>
    public void Add(TimeSpan due, Action action)
    {
        lock (_waiting)
        {
            _waiting.Enqueue(action, (due, _order++));
            Monitor.Pulse(_waiting);
        }
    }

    public void Dispose()
    {
        lock (_waiting)
        {
            _closed = true;
            Monitor.Pulse(_waiting);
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
        lock (_waiting)
        {
            while (!_closed)
            {
                if (!_waiting.TryPeek(out _, out var next))
                {
                    Monitor.Wait(_waiting);
                }
                else if ((next.Due - Now).TotalMilliseconds is > 0 and var leftMs)
                {
                    Monitor.Wait(_waiting, (int)Math.Min(Math.Ceiling(leftMs), int.MaxValue));
                }
                else
                {
                    return _waiting.Dequeue();
                }
            }

            return null;
        }
    }
}
