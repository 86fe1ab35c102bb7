using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>What one node can give without its units, in merit order, and the room that its own connection leaves for them.</summary>
/// <remarks>
/// A <c>duration</c> is how long the node's batteries must keep their power up without tapering. Null stands for just now.
/// </remarks>
internal sealed class NodeCapacity
{
    private readonly WattRange connection;
    private readonly List<Step> steps = [];

    /// <summary>With every resource at its least, whatever the connection allows.</summary>
    private readonly double minWatts;

    public NodeCapacity(IEnumerable<FleetResource> resources, WattRange connection, Sharing sharing)
    {
        this.connection = connection;
        foreach (var resource in resources)
        {
            // A unit that runs although it is told to be off is counted at what it does.
            var (_, status, spec) = resource;
            minWatts += status.Unit is { State: UnitState.Running } ? 0 : status.MinW;
            if (status.Unit is null)
            {
                var drawWatts = Math.Max(0, Math.Min(status.MaxW, 0) - status.MinW);
                steps.Add(new(MeritPosition.OfDraw(resource, sharing), drawWatts));
                steps.Add(new(MeritPosition.OfSupply(resource), status.MaxW - status.MinW - drawWatts, StoredEnergy.ToGive(status, spec)));
            }
        }
    }

    /// <summary>The most that its units can supply together, once all else at the node has given way.</summary>
    public double MostRoomToSupply => connection.Max - minWatts;

    /// <summary>The node's net power with everything up to and including a position at its most.</summary>
    /// <param name="unitWatts">What its units give beside that.</param>
    public double WattsThrough(MeritPosition position, TimeSpan? duration = null, double unitWatts = 0)
    {
        // The connection takes the cheapest ranges into the floor, and the dearest off the top, as far as the ranges reach.
        var allowedWatts = connection.Clamp(UnlimitedWattsThrough(position, duration) + unitWatts);
        var reach = new WattRange(minWatts + unitWatts, UnlimitedWattsThrough(MeritPosition.Last, duration) + unitWatts);
        return reach.Clamp(allowedWatts);
    }

    /// <summary>What units at a position can add to the node's output before it reaches its export limit.</summary>
    public double RoomToSupply(MeritPosition position, TimeSpan duration) => connection.Max - WattsThrough(position, duration);

    /// <summary>What units at a position can draw before the node reaches its import limit.</summary>
    public double RoomToDraw(MeritPosition position) => WattsThrough(position) - connection.Min;

    /// <summary>How far the node passes its import limit with all but its units at their most. It is negative if it does not.</summary>
    public double LackingWatts(TimeSpan duration) => connection.Min - UnlimitedWattsThrough(MeritPosition.Last, duration);

    private double UnlimitedWattsThrough(MeritPosition position, TimeSpan? duration)
    {
        var watts = minWatts;
        foreach (var step in steps)
        {
            watts += step.Position <= position ? step.WattsFor(duration) : 0;
        }

        return watts;
    }

    private readonly record struct Step(MeritPosition Position, double Watts, StoredEnergy? Store = null)
    {
        public double WattsFor(TimeSpan? duration) =>
            duration is { } time && Store is { } store ? Math.Min(Watts, store.FirmWattsFor(time.TotalHours)) : Watts;
    }
}
