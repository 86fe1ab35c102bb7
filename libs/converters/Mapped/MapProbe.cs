using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;
using Apportion.Hosting;

namespace Apportion.Converters.Mapped;

/// <summary>Reads a device through its map. It has no way to write.</summary>
public static class MapProbe
{
    private static readonly TimeSpan Wait = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan CheckInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Waits until every reading has come, has failed or is overdue.</summary>
    /// <param name="service">The client id, and the broker of topics that name none.</param>
    /// <returns>Each reading of the map, by its key.</returns>
    public static async Task<IReadOnlyList<(string Key, ReadingValue Value)>> ReadAsync(
        ConverterSpec spec, ConnectionSettings service, TimeProvider time, CancellationToken cancel)
    {
        var connections = new SharedConnections { Service = service };
        var resource = new ResourceSpec { Name = "device", Kind = ResourceKind.Battery, Converter = spec, StaleAfter = Wait };
        try
        {
            await using var readings = new ReadingSet(resource.Name, connections, time);
            var device = new DeviceReadings((DeviceMap)spec.Settings!, resource, readings, () => { }, _ => { });
            using var done = CancellationTokenSource.CreateLinkedTokenSource(cancel);
            var reading = readings.RunAsync(done.Token);

            // Each value is kept as it first came, since it may be stale by the time that the last has.
            OrderedDictionary<string, ReadingValue> first = new(device.All.Select(pair => KeyValuePair.Create(pair.Key, pair.Value)));
            while (!reading.IsCompleted && first.ContainsValue(ReadingValue.Pending))
            {
                await Task.Delay(CheckInterval, time, CancellationToken.None);
                foreach (var (key, value) in device.All.Where(pair => first[pair.Key].State == ReadingState.Pending))
                {
                    first[key] = value;
                }
            }

            await done.CancelAsync();
            await reading;
            cancel.ThrowIfCancellationRequested();
            return [.. first.Select(pair => (pair.Key, pair.Value))];
        }
        finally
        {
            await connections.CloseAsync();
        }
    }
}
