namespace Apportion.Simulation.Fleets;

/// <summary>Wakes a simulated service when it asked to be woken, as its timer would.</summary>
internal sealed class Alarm(Agenda agenda, Action wake)
{
    /// <summary>A real timer cannot fire at once, and without this a deadline in the past would stop simulated time.</summary>
    private static readonly TimeSpan Resolution = TimeSpan.FromMilliseconds(1);

    private TimeSpan armedFor = TimeSpan.MaxValue;

    public void Set(TimeSpan dueAt)
    {
        var time = dueAt > agenda.Now ? dueAt : agenda.Now + Resolution;
        if (time < armedFor)
        {
            armedFor = time;
            agenda.At(time, Ring);
        }
    }

    private void Ring()
    {
        if (agenda.Now >= armedFor)
        {
            armedFor = TimeSpan.MaxValue;
            wake();
        }
    }
}
