using System.Text;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Mapped;

/// <summary>Carries out the writes of a map.</summary>
/// <param name="WriteAsync">Throws an <see cref="IOException"/> if the device is out of reach, or refuses.</param>
/// <param name="Connection">A number that changes with each new connection to the device.</param>
internal sealed record DeviceWriter(Func<WriteStep, DeviceReference, CancellationToken, Task> WriteAsync, Func<int> Connection);

/// <summary>Drives a device by its <see cref="DeviceMap"/>. A derived driver only says how one write is carried out.</summary>
internal abstract class MappedDriver(Converter converter, SharedConnections connections) : IDriver
{
    private long writes;

    protected Converter Converter => converter;

    protected SharedConnections Connections => connections;

    protected DeviceMap Map => (DeviceMap)converter.Spec.Settings!;

    public async Task DriveAsync(CancellationToken stop)
    {
        await using var readings = new ReadingSet($"{converter.Resources.Single().Name}.device", connections, converter.Time);
        var writer = CreateWriter(readings);
        await new DeviceSession(converter, Map, readings, writer with { WriteAsync = CountedWriteAsync }, Report).RunAsync(stop);

        async Task CountedWriteAsync(WriteStep step, DeviceReference reference, CancellationToken cancel)
        {
            converter.LogFrame("is sent", Encoding.UTF8.GetBytes(step.Describe(reference)));
            await writer.WriteAsync(step, reference, cancel);
            Interlocked.Increment(ref writes);
        }
    }

    /// <param name="readings">The device's readings, whose connections the writer may share.</param>
    protected abstract DeviceWriter CreateWriter(ReadingSet readings);

    private void Report(ConverterReading reading) => converter.Report(reading with { Writes = Interlocked.Read(ref writes) });
}
