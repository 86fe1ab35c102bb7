using Apportion.Consensus;

namespace Apportion.Control.Aggregating;

// What is stored for a restart, and when.
public sealed partial class AggregatorController
{
    /// <summary>Lease numbers are reserved in the stored state this many at a time, so that a renewal writes nothing to disk.</summary>
    private const long NumbersPerReservation = 100_000;

    private static readonly TimeSpan SaveRetryDelay = TimeSpan.FromSeconds(5);

    private long numbersReserved;
    private TimeSpan saveAt;

    /// <summary>Says that the last <see cref="AggregatorOutput.State"/> could not be stored. The state is offered again soon.</summary>
    public void SaveFailed(TimeSpan now) => saveAt = Times.Earliest(saveAt, now + SaveRetryDelay);

    /// <summary>Also says so in the results that wait in <see cref="AggregatorOutput.Reports"/>.</summary>
    public void SaveFailed(string problem, TimeSpan now)
    {
        SaveFailed(now);
        results.Warn(problem);
    }

    private void Save(Instant now)
    {
        saveAt = TimeSpan.MaxValue;
        numbersReserved = leases.Number + NumbersPerReservation;
        Output.State = Snapshot(now);
    }

    internal AggregatorState Snapshot(Instant now)
    {
        var demands = layers.Demands;
        return new(
            AggregatorState.CurrentVersion, numbersReserved, leases.Entry, demands.SaveDemands(now), HasOperatorDemand, demands.SaveIds())
        {
            Signal = Signal,
            Limits = layers.LiveLimits.Save(now),
        };
    }
}
