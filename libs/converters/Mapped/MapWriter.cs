using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Mapped;

/// <summary>Writes the lists of a map, one write after another.</summary>
/// <remarks>
/// Some devices take a magnitude in one register and a direction in another. Going from charging at 200 W to discharging at 5000 W, such
/// a device would charge at 5000 W between the two writes, and for good if the second is lost. So it is written <c>zero</c> first.
/// </remarks>
internal sealed class MapWriter(DeviceMap map, DeviceWriter writer, double ratedWatts)
{
    private readonly bool reversesThroughZero = map.SharesMagnitude;

    /// <summary>The sign that the device's power may have. Null if it may have either.</summary>
    private int? direction;

    /// <inheritdoc cref="DeviceWriter.Connection"/>
    public int Connection => writer.Connection();

    public DeviceReference ReferenceOf(double watts) => new(watts, ratedWatts);

    public Task StartAsync(double watts, CancellationToken cancel)
    {
        direction = null;
        return WriteAsync(map.Start, watts, cancel);
    }

    public async Task SetAsync(double watts, CancellationToken cancel)
    {
        var wanted = DeviceMap.DirectionOf(watts);
        if (reversesThroughZero && wanted != 0 && wanted != direction)
        {
            if (direction != 0)
            {
                await WriteAsync(map.Zero, 0, cancel);
            }

            // A write that is not acknowledged may have been taken all the same.
            direction = wanted;
        }

        await WriteAsync(map.StepsFor(watts), watts, cancel);
        direction = wanted;
    }

    public Task StopAsync(double watts, CancellationToken cancel) => WriteAsync(map.Stop, watts, cancel);

    private async Task WriteAsync(IReadOnlyList<WriteStep> steps, double watts, CancellationToken cancel)
    {
        foreach (var step in steps)
        {
            await writer.WriteAsync(step, ReferenceOf(watts), cancel);
        }
    }
}
