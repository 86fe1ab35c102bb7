using System.Text.Json.Nodes;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>Adds one device's measured power up into watt-hours, which only ever rise.</summary>
/// <remarks>
/// Home Assistant takes a counter that falls by over a tenth for a new one, and books its whole value as fresh energy. If 900 kWh were
/// followed by 0 and then by 900 kWh again, that day would show 900 kWh. So the counters are restored before any is published, and of
/// two copies the higher counts.
/// </remarks>
internal sealed class EnergyCounters(Device device)
{
    /// <summary>Nothing is known of the power in a longer gap between two reports, so it adds nothing.</summary>
    private static readonly TimeSpan MaxGap = TimeSpan.FromSeconds(5);

    private readonly Counter[] counters = [.. device.Counters.Select(entity => new Counter(entity))];
    private TimeSpan lastAt;

    public void Count(FleetReport report, TimeSpan now)
    {
        var elapsed = now - lastAt;
        lastAt = now;
        foreach (var counter in counters)
        {
            var watts = counter.Entity.CountedWatts!(report);
            if (elapsed <= MaxGap && counter.LastWatts is { } before && watts is { } after)
            {
                counter.WattHours += (Math.Max(before, 0) + Math.Max(after, 0)) / 2 * elapsed.TotalHours;
            }

            counter.LastWatts = watts;
        }
    }

    /// <summary>Takes what <see cref="ToJson"/> gave earlier, here or in another aggregator.</summary>
    public void Restore(JsonObject? saved)
    {
        foreach (var counter in counters)
        {
            if (saved?[counter.Entity.Key] is JsonValue value && value.TryGetValue<double>(out var wattHours) && double.IsFinite(wattHours))
            {
                counter.WattHours = Math.Max(counter.WattHours, wattHours);
            }
        }
    }

    public JsonObject ToJson() =>
        new(counters.Select(counter => KeyValuePair.Create(counter.Entity.Key, (JsonNode?)Math.Round(counter.WattHours, 3))));

    private sealed record Counter(Entity Entity)
    {
        public double WattHours { get; set; }

        public double? LastWatts { get; set; }
    }
}
