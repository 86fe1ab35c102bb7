using Apportion.Consensus;
using Apportion.Plant;

namespace Apportion.Converters.Simulated;

/// <summary>The plant model, inside the node.</summary>
internal sealed class SimulatedDriver(Converter converter) : IDriver
{
    private static readonly TimeSpan ReadingPeriod = TimeSpan.FromMilliseconds(500);

    private readonly NodePlant plant = new(converter.Resources);
    private readonly WritePacer[] pacers =
        [.. converter.Resources.Select(resource => new WritePacer(converter.Spec, ReadingPeriod) { Unit = resource.Unit })];

    public async Task DriveAsync(CancellationToken stop)
    {
        var nextReading = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            var now = converter.Now;
            var isReadingDue = now >= nextReading;
            if (isReadingDue)
            {
                nextReading = now + ReadingPeriod;
            }

            var wake = nextReading;
            foreach (var (setpoint, pacer, resource) in converter.Setpoints.Take().Zip(pacers, converter.Resources))
            {
                if (isReadingDue)
                {
                    converter.Report(plant.Read(now, resource.Name));
                }

                if (setpoint is { } asked)
                {
                    var isWriteDue = isReadingDue || pacer.Due(asked.Watts) <= now;
                    var watts = isWriteDue ? pacer.Next(now, asked.Watts) : pacer.WrittenWatts;
                    plant.Command(now, asked with { Watts = watts });
                    wake = Times.Earliest(wake, pacer.Due(asked.Watts));
                }
            }

            await converter.Setpoints.WaitAsync(wake - now, stop);
        }
    }
}
