using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Plant;

namespace Apportion.Converters.Rigs;

/// <summary>The plant model on a real clock, for use from any thread.</summary>
public sealed class RealTimePlant(IEnumerable<ResourceSpec> resources, TimeProvider time)
{
    private readonly NodePlant plant = new(resources);
    private readonly long started = time.GetTimestamp();
    private readonly Lock gate = new();
    private double? frequencyHz;

    /// <summary>The grid's frequency, which the plant's power does not move. If it is null, only SunSpec reports one: 50 Hz.</summary>
    public double? FrequencyHz { get => Use((_, _) => frequencyHz); set => Use((_, _) => frequencyHz = value); }

    /// <summary>Gives sole use of the plant, and the time now.</summary>
    public T Use<T>(Func<NodePlant, TimeSpan, T> action)
    {
        lock (gate)
        {
            return action(plant, time.GetElapsedTime(started));
        }
    }

    public void Use(Action<NodePlant, TimeSpan> action)
    {
        lock (gate)
        {
            action(plant, time.GetElapsedTime(started));
        }
    }

    public ConverterReading Read(string resource) => Use((plant, now) => plant.Read(now, resource) with { FrequencyHz = frequencyHz });
}
