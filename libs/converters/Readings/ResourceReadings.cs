using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Readings;

/// <summary>Reads what a node's loads draw, and what its PV has available.</summary>
internal static class ResourceReadings
{
    /// <summary>Reads until <paramref name="stop"/>.</summary>
    /// <exception cref="Contracts.BadInputException">A broker's password or certificate cannot be read.</exception>
    public static async Task ReadAsync(
        NodeSpec node, SharedConnections connections, Action<ResourceReading> report, TimeProvider time, CancellationToken stop)
    {
        await using var readings = new ReadingSet("readings", connections, time);
        foreach (var resource in node.Resources)
        {
            if (resource.Reading is not { } reading)
            {
                continue;
            }

            var limits = ReadingLimits.OfPower(resource.StaleAfter, resource.RatedWatts);
            var staleAfter = reading.Terms.Min(limits.StaleAfterOf);
            void Report(ReadingValue value) => report(new(resource.Name, value.Number, value.Problem, staleAfter));

            // The fleet file's load_w must not pass for a measurement in the meantime.
            Report(ReadingValue.Pending);
            readings.Add(reading, limits, Report);
        }

        await readings.RunAsync(stop);
    }
}
