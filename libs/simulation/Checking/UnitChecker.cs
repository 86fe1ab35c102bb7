using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Control.Nodes;

namespace Apportion.Simulation.Checking;

/// <summary>Checks what on/off units are asked: never less than their least power, and never a start before their least time off.</summary>
internal sealed class UnitChecker(InvariantChecker invariants)
{
    private const double RoundingWatts = 1e-6;

    /// <summary>By the node's controller, since a node that restarts knows nothing of the times before.</summary>
    private readonly Dictionary<(NodeController Node, string Resource), (bool IsOn, TimeSpan Since)> switched = [];

    public void Check(string node, NodeController controller, UnitSpec unit, Setpoint setpoint, TimeSpan now)
    {
        var isOn = setpoint.Watts != 0;
        if (isOn && Math.Abs(setpoint.Watts) < unit.OnMinWatts - RoundingWatts)
        {
            invariants.Report($"{node}/{setpoint.Resource} was asked for {setpoint.Watts} W, between 0 and its on_min_w.");
        }

        var hasSwitched = switched.TryGetValue((controller, setpoint.Resource), out var last);
        if (isOn == last.IsOn)
        {
            return;
        }

        if (isOn && hasSwitched && now - last.Since < unit.MinOffTime)
        {
            invariants.Report($"{node}/{setpoint.Resource} was started before its min_off_s were over.");
        }

        switched[(controller, setpoint.Resource)] = (isOn, now);
    }
}
