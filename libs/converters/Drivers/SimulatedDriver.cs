using Apportion.Consensus;
using Apportion.Plant;

namespace Apportion.Converters.Drivers;

/// <summary>The plant model, inside the node.</summary>
internal sealed class SimulatedDriver(Converter converter) : IDriver
{
    private static readonly TimeSpan ReadingPeriod = TimeSpan.FromMilliseconds(500);

    private readonly NodePlant plant = new(converter.Resources);
    private readonly WritePacer[] pacers = [.. converter.Resources.Select(_ => new WritePacer(converter.Spec, ReadingPeriod))];

    public async Task DriveAsync(CancellationToken stop)
    {
        var nextReading = TimeSpan.Zero;
        while (!stop.IsCancellationRequested)
        {
            var now = converter.Now;
            var reading = now >= nextReading;
            nextReading = reading ? now + ReadingPeriod : nextReading;
            var wake = nextReading;
            foreach (var (setpoint, pacer, resource) in converter.Setpoints.Take().Zip(pacers, converter.Resources))
            {
                if (reading)
                {
                    converter.Report(plant.Read(now, resource.Name));
                }

                if (setpoint is { } asked)
                {
                    var watts = reading || pacer.Due(asked.Watts) <= now ? pacer.Next(now, asked.Watts) : pacer.WrittenWatts;
                    plant.Command(now, asked with { Watts = watts });
                    wake = Times.Earliest(wake, pacer.Due(asked.Watts));
                }
            }

            await converter.Setpoints.WaitAsync(wake - now, stop);
        }
    }
}
