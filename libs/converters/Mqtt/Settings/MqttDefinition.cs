using Apportion.Contracts.Fleets.Sections;
using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>Publishes a payload, which is never retained.</summary>
public sealed record TopicWrite(string Topic, string Payload, WriteValue? Value) : WriteStep(Value)
{
    public override string Target => $"topic {Topic}";

    public string PayloadFor(DeviceReference reference) => Fill(Payload, reference);

    public override string Describe(DeviceReference reference) => $"{Topic} {PayloadFor(reference)}";
}

/// <summary>The <c>mqtt</c> driver.</summary>
internal sealed class MqttDefinition : MappedDefinition
{
    /// <summary>Such devices report every few seconds at their own pace, so it takes that much longer to see them follow.</summary>
    private static readonly TimeSpan DefaultDelay = TimeSpan.FromSeconds(10);

    protected override string ExampleStep => "{ topic: battery/set, value: watts }";

    public override string Describe(ConverterSpec spec)
    {
        var map = spec.Settings as DeviceMap;
        var topic = map?.Writes.OfType<TopicWrite>().FirstOrDefault(write => write.IsVariable)?.Topic;
        return $"{topic} on {map?.Broker?.ToString() ?? "the node's broker"}";
    }

    protected override (ConverterSpec Spec, ReadingAddress Address) ReadAddress(Section section, ConverterSpec defaults)
    {
        var url = section.OnlyIf(section["broker"] is null, "url", "'broker' already says where the device is");
        return (defaults with { Delay = DefaultDelay }, new() { Broker = BrokerSection.Read(section["broker"] ?? url) });
    }

    protected override WriteStep? ReadStep(Section section, ReadingAddress address)
    {
        section.OnlyIf(false, "retain", "a command is never retained, since a device would obey it again at any later time");
        var topic = DeviceKeys.Topic(section.Required("topic", "battery/set"));
        var payload = section["payload"]?.TextOrEmpty() ?? WriteStep.Placeholder;
        var value = ReadValueFor(section, payload);
        return topic is null ? null : new TopicWrite(topic, payload, value);
    }
}
