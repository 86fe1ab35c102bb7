using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating.Site;

namespace Apportion.Control.Aggregating.Commitment;

/// <summary>
/// Tells the nodes which of their units are to be on. It acts on a <see cref="UnitSelection"/> only once that has stood for a few
/// seconds, and on one unit after another. It stores nothing: the nodes' statuses say which units are on.
/// </summary>
internal sealed class UnitCommitment(Topics topics, FleetResources fleet)
{
    /// <summary>One review starts one unit and stops one, or one in so many where there are more.</summary>
    private const int UnitsPerChange = 10;

    private static readonly TimeSpan ReviewInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan StartDelay = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan StopDelay = TimeSpan.FromSeconds(5);

    /// <summary>A unit that has not begun to start by then is not getting its commands, and is passed over for a while.</summary>
    private static readonly TimeSpan ResponseTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan PassOverTime = TimeSpan.FromMinutes(1);

    private Dictionary<UnitKey, Change> changes = [];
    private Dictionary<UnitKey, TimeSpan> passedOverUntil = [];
    private TimeSpan reviewAt;
    private TimeSpan neededForLimitUntil;

    /// <param name="serving">The units of other partitions are told to stop.</param>
    public void Review(FleetTopology topology, Partition serving, FleetAim aim, TimeSpan now, List<Publication> output)
    {
        if (now < reviewAt)
        {
            return;
        }

        reviewAt = now + ReviewInterval;
        var nodesWithUnits = topology.Online.Where(node => node.Value.Resources.Any(resource => resource.Unit is not null)).ToList();
        if (nodesWithUnits.Count == 0)
        {
            return;
        }

        var capacity = new FleetCapacity(fleet, serving, topology.UnheardCount > 0 ? FleetTiers.Of(serving) : null);
        var on = Decide(capacity, aim, now).ToLookup(unit => unit.Node);
        foreach (var (node, status) in nodesWithUnits)
        {
            if (on.Contains(node) || status.Resources.Any(resource => resource.Unit?.State is UnitState.Starting or UnitState.Running))
            {
                string[] Names(bool draws) => [.. on[node].Where(unit => unit.Draws == draws).Select(unit => unit.Resource)];
                var command = new UnitCommand(status.Boot, status.UptimeS, Names(draws: false), Names(draws: true));
                output.Add(new(topics.NodeDemand(node), Json.Encode(command), Delivery.Expiring));
            }
        }
    }

    /// <summary>A unit starts or stops only if the demand calls for that both with its frequency response and without.</summary>
    /// <remarks>
    /// So the wandering of the frequency starts no engine, and one that carries a response is not stopped under it. Say that 4000 W are
    /// asked, and a response takes 3000 W off. The demand alone may call for a large engine, and what is left for a small one. Both need
    /// the 1000 W, so engines are started for the lower of the two totals, and loads for the higher.
    /// </remarks>
    private static List<Candidate> Choose(FleetCapacity capacity, List<Candidate> candidates, FleetAim aim)
    {
        if (aim.ResponseWatts == 0)
        {
            return UnitSelection.Choose(capacity, candidates, aim);
        }

        var lower = aim with { Watts = aim.Watts + Math.Min(0, aim.ResponseWatts) };
        var higher = aim with { Watts = aim.Watts + Math.Max(0, aim.ResponseWatts) };
        var staying = UnitSelection.Choose(capacity, candidates, lower).Union(UnitSelection.Choose(capacity, candidates, higher))
            .Where(unit => unit.IsOn).ToHashSet();

        // No unit may be started to replace one that only the other total keeps on.
        var held = candidates.ConvertAll(unit => staying.Contains(unit) ? unit with { Status = unit.Status with { Held = true } } : unit);
        var suppliers = UnitSelection.Choose(capacity, held, lower).Where(unit => !unit.IsOn && !unit.Key.Draws);
        var loads = UnitSelection.Choose(capacity, held, higher).Where(unit => !unit.IsOn && unit.Key.Draws);
        return [.. staying, .. suppliers, .. loads];
    }

    private IEnumerable<UnitKey> Decide(FleetCapacity capacity, FleetAim aim, TimeSpan now)
    {
        passedOverUntil = passedOverUntil.Where(unit => now < unit.Value).ToDictionary();
        var candidates = capacity.Candidates.Where(unit => unit.IsOn || !passedOverUntil.ContainsKey(unit.Key)).ToList();
        var chosen = Choose(capacity, candidates, aim);
        var toStart = chosen.FindAll(unit => !unit.IsOn);
        var toStop = candidates.Where(unit => unit.IsOn).Except(chosen).OrderByDescending(unit => unit.Position).ToList();
        changes = toStart.Concat(toStop).ToDictionary(
            unit => unit.Key,
            unit => changes.GetValueOrDefault(unit.Key) is { } change && change.Starts != unit.IsOn ? change : new(!unit.IsOn, now));

        if (aim.Watts is null && chosen.Exists(unit => !unit.MustRun))
        {
            neededForLimitUntil = now + ReviewInterval + StopDelay;
        }

        // Units stop with their demand. But an engine that keeps an import limit without one must outlast a dip of the load.
        var stopsAtOnce = aim.Watts is null && now >= neededForLimitUntil;
        var atOnce = (int)Math.Ceiling((double)candidates.Count / UnitsPerChange);
        Order(toStart, StartDelay, atOnce, now);
        Order(toStop, stopsAtOnce ? TimeSpan.Zero : StopDelay, atOnce, now);
        foreach (var unit in toStart.Where(unit => now - changes[unit.Key].OrderedAt >= ResponseTimeout))
        {
            passedOverUntil[unit.Key] = now + PassOverTime;
        }

        return candidates.Where(unit => changes.GetValueOrDefault(unit.Key) is { OrderedAt: not null } change ? change.Starts : unit.IsOn)
            .Select(unit => unit.Key);
    }

    private void Order(List<Candidate> units, TimeSpan delay, int atOnce, TimeSpan now)
    {
        var due = units.Select(unit => changes[unit.Key]).Where(change => change.OrderedAt is null && now - change.WantedSince >= delay);
        foreach (var change in due.Take(atOnce))
        {
            change.OrderedAt = now;
        }
    }

    /// <summary>A start or a stop that the selection asks for, and that the unit's status does not show yet.</summary>
    private sealed record Change(bool Starts, TimeSpan WantedSince)
    {
        public TimeSpan? OrderedAt { get; set; }
    }
}
