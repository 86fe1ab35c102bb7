namespace Apportion.Contracts.Converters;

/// <summary>What a node asks of one controlled resource.</summary>
/// <param name="Watts">The P* of the paper's equation 1: finite, and within the resource's limits.</param>
/// <param name="AvailableWatts">What a profile says that PV could give, which is the sun of a simulated plant.</param>
/// <param name="FreeUpToWatts">The limit of a PV inverter that is to give all it can. Its watts are then only an estimate.</param>
public readonly record struct Setpoint(string Resource, double Watts, double? AvailableWatts = null, double? FreeUpToWatts = null);
