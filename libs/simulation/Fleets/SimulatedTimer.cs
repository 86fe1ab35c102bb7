namespace Apportion.Simulation.Fleets;

/// <summary>Wakes a simulated service when it asked to be woken, as its timer would.</summary>
internal sealed class SimulatedTimer(EventQueue events, Action wake)
{
    /// <summary>A real timer cannot fire at once, and without this a deadline in the past would stop simulated time.</summary>
    private static readonly TimeSpan Resolution = TimeSpan.FromMilliseconds(1);

    private TimeSpan armedFor = TimeSpan.MaxValue;

    public void Set(TimeSpan dueAt)
    {
        var time = dueAt > events.Now ? dueAt : events.Now + Resolution;
        if (time < armedFor)
        {
            armedFor = time;
            events.At(time, Fire);
        }
    }

    private void Fire()
    {
        if (events.Now >= armedFor)
        {
            armedFor = TimeSpan.MaxValue;
            wake();
        }
    }
}
