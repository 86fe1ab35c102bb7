namespace Apportion.Contracts.Converters;

/// <summary>What a node asks of one controlled resource.</summary>
/// <param name="Watts">The P* of the paper's equation 1: finite, and within the resource's limits.</param>
/// <param name="AvailableWatts">What a profile says that PV could give, which is the sun of a simulated plant.</param>
public readonly record struct Setpoint(string Resource, double Watts, double? AvailableWatts = null);
