using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;

namespace Apportion.Simulation.Checking;

/// <summary>Checks what units are asked: never less than their least power, and no start or stop before a least time is over.</summary>
internal sealed class UnitChecker(InvariantChecker invariants)
{
    private const double RoundingWatts = 1e-6;

    /// <summary>By the node's controller, since a node that restarts knows nothing of the times before.</summary>
    private readonly Dictionary<(NodeController Node, string Resource), (int Sign, TimeSpan Since)> switched = [];

    public void Check(string node, NodeController controller, UnitSpec unit, Setpoint setpoint, TimeSpan now)
    {
        var sign = setpoint.Watts.CompareTo(0);
        if (sign != 0 && Math.Abs(setpoint.Watts) < unit.OnMinWatts - RoundingWatts)
        {
            invariants.Report($"{node}/{setpoint.Resource} was asked for {setpoint.Watts} W, between 0 and its on_min_w.");
        }

        var hasSwitched = switched.TryGetValue((controller, setpoint.Resource), out var last);
        if (sign == last.Sign)
        {
            return;
        }

        if (last.Sign == 0 && hasSwitched && now - last.Since < unit.MinOffTime)
        {
            invariants.Report($"{node}/{setpoint.Resource} was started before its min_off_s were over.");
        }

        if (last.Sign != 0 && now - last.Since < unit.MinOnTime && CouldRunOn(controller, setpoint.Resource, last.Sign, now))
        {
            invariants.Report($"{node}/{setpoint.Resource} was stopped before its min_on_s were over.");
        }

        switched[(controller, setpoint.Resource)] = (sign, now);
    }

    /// <summary>A run may end early only if the node stops, the unit fails, or its limits no longer allow its least power.</summary>
    private static bool CouldRunOn(NodeController controller, string resource, int sign, TimeSpan now) =>
        !controller.HasStopped
        && controller.StatusOf(resource, now).Unit is { State: not UnitState.Failed } unit
        && (sign > 0 ? unit.MaxW : -unit.MinW) >= unit.OnMinW;
}
