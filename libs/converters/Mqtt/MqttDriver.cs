using Apportion.Contracts.Fleets;
using Apportion.Converters.Mapped;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Mqtt;

/// <summary>A mapped device that takes its commands from a broker.</summary>
internal sealed class MqttDriver(Converter converter, SharedConnections connections) : MappedDriver(converter, connections)
{
    protected override DeviceWriter CreateWriter(ReadingSet readings)
    {
        var broker = readings.ConnectionTo(Map.Broker);
        return new((step, reference, cancel) => WriteAsync((TopicWrite)step, reference, cancel), () => broker.ConnectionChanges);

        Task WriteAsync(TopicWrite write, DeviceReference reference, CancellationToken cancel) =>
            broker.PublishAsync(write.Topic, write.PayloadFor(reference), cancel);
    }
}
