namespace Apportion.Contracts.Converters;

/// <summary>What a node asks of one controlled resource.</summary>
/// <param name="Watts">The P* of the paper's equation 1: finite, and within the resource's limits.</param>
/// <param name="AvailableWatts">What a profile says that PV could give, which is the sun of a simulated plant.</param>
/// <param name="RunsFree">Whether a PV inverter is to give all it can, so that the watts are an estimate and no limit.</param>
public readonly record struct Setpoint(string Resource, double Watts, double? AvailableWatts = null, bool RunsFree = false);
