using Apportion.Control;

namespace Apportion.Simulation.Fleets;

/// <summary>Simulated time: what is to happen, in order. Of two things at one instant, the first planned is the first done.</summary>
internal sealed class EventQueue
{
    private static readonly DateTimeOffset Epoch = new(2026, 1, 1, 0, 0, 0, TimeSpan.Zero);

    private readonly PriorityQueue<Action, Slot> planned = new();
    private long count;

    public TimeSpan Now { get; private set; }

    public Instant Instant => new(Now, Epoch + Now);

    public void At(TimeSpan time, Action action) => planned.Enqueue(action, new Slot(Math.Max(time.Ticks, Now.Ticks), count++));

    public void After(TimeSpan delay, Action action) => At(Now + delay, action);

    /// <returns>False once nothing is left before <paramref name="end"/>, which the time then is.</returns>
    public bool Step(TimeSpan end)
    {
        if (!planned.TryPeek(out var action, out var slot) || slot.Ticks > end.Ticks)
        {
            Now = end;
            return false;
        }

        planned.Dequeue();
        Now = new TimeSpan(slot.Ticks);
        action();
        return true;
    }

    private readonly record struct Slot(long Ticks, long Order) : IComparable<Slot>
    {
        public int CompareTo(Slot other) => Ticks != other.Ticks ? Ticks.CompareTo(other.Ticks) : Order.CompareTo(other.Order);
    }
}
