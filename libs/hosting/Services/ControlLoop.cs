using System.Threading.Channels;
using Apportion.Consensus;

namespace Apportion.Hosting;

/// <summary>The one loop that owns a service's state. Other threads only post work to it, so the logic needs no locks.</summary>
/// <param name="capacity">How much droppable work may wait.</param>
public sealed class ControlLoop(TimeProvider time, int capacity)
{
    /// <summary>The logic advances at least this often in a flood.</summary>
    private const int Batch = 256;

    private static readonly Action Nothing = () => { };

    private readonly Channel<Action> work = Channel.CreateUnbounded<Action>(new() { SingleReader = true });
    private readonly long started = time.GetTimestamp();
    private int waiting;
    private long dropped;

    /// <summary>The service's monotonic clock.</summary>
    public TimeSpan Uptime => time.GetElapsedTime(started);

    public Heartbeat Heartbeat { get; } = new(time);

    public long Dropped => Interlocked.Read(ref dropped);

    /// <summary>For what is rare and must not be missed, such as the loss of a connection.</summary>
    public void Post(Action action)
    {
        Interlocked.Increment(ref waiting);
        work.Writer.TryWrite(action);
    }

    /// <summary>For what others can send without limit.</summary>
    /// <returns>False if the queue was full, and the work was counted and dropped.</returns>
    public bool TryPost(Action action)
    {
        if (Volatile.Read(ref waiting) >= capacity)
        {
            Interlocked.Increment(ref dropped);
            return false;
        }

        Post(action);
        return true;
    }

    /// <param name="advance">Called after each batch of work, and by the <see cref="Uptime"/> that it last returned.</param>
    public async Task RunAsync(Func<ValueTask<TimeSpan>> advance, CancellationToken stopping)
    {
        var armedFor = TimeSpan.MaxValue;
        void Disarm() => armedFor = TimeSpan.MaxValue;
        await using var timer = time.CreateTimer(_ => Post(Disarm), null, Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        await using var onStop = stopping.Register(() => Post(Nothing));
        while (!stopping.IsCancellationRequested)
        {
            for (var done = 0; done < Batch && work.Reader.TryRead(out var action); done++)
            {
                Interlocked.Decrement(ref waiting);
                action();
            }

            var dueAt = Times.Earliest(await advance(), Uptime + Heartbeat.Interval);
            Heartbeat.Beat();

            // Most passes only put the deadline off, and waking early once is cheaper than setting the timer each time.
            if (dueAt < armedFor)
            {
                armedFor = dueAt;
                timer.Change(
                    TimeSpan.FromMilliseconds(Math.Max(1, Math.Ceiling((dueAt - Uptime).TotalMilliseconds))), Timeout.InfiniteTimeSpan);
            }

            await work.Reader.WaitToReadAsync(CancellationToken.None);
        }
    }
}
