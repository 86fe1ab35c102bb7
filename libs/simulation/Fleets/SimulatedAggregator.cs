using System.Text;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating;

namespace Apportion.Simulation.Fleets;

/// <summary>The real aggregator logic, through any number of starts, and the disk that outlives them.</summary>
public sealed class SimulatedAggregator
{
    private readonly SimulatedFleet world;
    private readonly SimulatedTimer timer;
    private byte[] disk = [];

    internal SimulatedAggregator(SimulatedFleet world) => (this.world, timer) = (world, new SimulatedTimer(world.Events, Advance));

    /// <summary>Null while the aggregator is down.</summary>
    public AggregatorController? Controller { get; private set; }

    /// <summary>Its last <c>fleet/status</c>.</summary>
    public FleetStatus? Status => Controller?.Status;

    /// <summary>How far its wall clock is ahead of the true time.</summary>
    public TimeSpan ClockError { get; set; }

    public int DiskWrites { get; private set; }

    public Instant Now => world.Events.Instant with { Wall = world.Events.Instant.Wall + ClockError };

    public void Start()
    {
        Controller = new AggregatorController(
            world.Fleet, AggregatorState.TryDecode(disk, out var saved, out _) ? saved : null, world.DrawBoot(), Now);
        Controller.Connected(world.Now);
        Advance();
    }

    public void Kill() => Controller = null;

    public void EraseDisk() => disk = [];

    /// <summary>Publishes on <c>demand/set</c>, as an operator would.</summary>
    /// <returns>Null while the aggregator is down.</returns>
    public DemandResult? Submit(string payload, bool retained = false)
    {
        var result = Controller?.Submit(Encoding.UTF8.GetBytes(payload), retained, Now);
        Advance();
        return result;
    }

    /// <summary>Sets the demand as a played schedule or signal does: with no end, and null for none.</summary>
    public void Play(double? watts)
    {
        Controller?.Play(watts, world.Now);
        Advance();
    }

    internal void MeterRead(double watts)
    {
        Controller?.MeterRead(watts, world.Now);
        Advance();
    }

    internal void Deliver(Incoming message)
    {
        Controller?.Receive(message, Now);
        Advance();
    }

    private void Advance()
    {
        if (Controller is not { Output: var output })
        {
            return;
        }

        Controller.Advance(Now);
        disk = output.State?.Encode() ?? disk;
        DiskWrites += output.State is null ? 0 : 1;
        output.Leases.ForEach(world.Network.FromSite);
        output.Reports.ForEach(world.Network.FromSite);
        output.Clear();
        timer.Set(Controller.DueAt);
    }
}
