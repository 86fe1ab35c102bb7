using System.Text.Json.Nodes;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>One entity of a device.</summary>
/// <param name="Key">Its name among the device's components, and in the payload that carries its value.</param>
/// <param name="Options">Its own part of the discovery payload.</param>
internal sealed record Entity(string Key, JsonObject Options)
{
    /// <summary>Reads its state. A null result shows as unknown.</summary>
    public Func<FleetReport, JsonNode?>? State { get; init; }

    /// <summary>For an energy counter, in place of <see cref="State"/>: the watts that it adds up while they are positive.</summary>
    public Func<FleetReport, double?>? CountedWatts { get; init; }

    public static Entity Power(string key, string name, Func<FleetReport, double?> watts) => Measurement(key, name, "power", "W", watts);

    public static Entity Charge(string key, string name, Func<FleetReport, double?> percent) =>
        Measurement(key, name, "battery", "%", percent);

    public static Entity Energy(string key, string name, Func<FleetReport, double?> watts) =>
        new(key, Numeric(name, "energy", "Wh", "total_increasing")) { CountedWatts = watts };

    public static Entity Sensor(string key, string name, Func<FleetReport, JsonNode?> state, string? deviceClass = null)
    {
        var options = OptionsFor("sensor", name);
        if (deviceClass is not null)
        {
            options["device_class"] = deviceClass;
        }

        return new(key, options) { State = state };
    }

    public static JsonObject OptionsFor(string platform, string name) => new() { ["platform"] = platform, ["name"] = name };

    /// <summary>Home Assistant stores every change, so what lies below a tenth of the unit is left out.</summary>
    private static Entity Measurement(string key, string name, string deviceClass, string unit, Func<FleetReport, double?> read) =>
        new(key, Numeric(name, deviceClass, unit, "measurement"))
        {
            State = report => read(report) is { } value ? Math.Round(value, 1) + 0.0 : null,
        };

    private static JsonObject Numeric(string name, string deviceClass, string unit, string stateClass)
    {
        var options = OptionsFor("sensor", name);
        options["device_class"] = deviceClass;
        options["unit_of_measurement"] = unit;
        options["state_class"] = stateClass;
        options["suggested_display_precision"] = 0;
        return options;
    }
}
