using System.Buffers;
using Apportion.Contracts.Fleets;
using Apportion.Testing;
using MQTTnet;

namespace Apportion.Benchmarks.Live;

/// <summary>MQTTnet and nothing else: the floor that the product is measured against.</summary>
internal sealed class BareClient : IDisposable
{
    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();

    public static async Task<BareClient> ConnectAsync(BrokerSpec broker)
    {
        var bare = new BareClient();
        await bare.client.ConnectAsync(MqttProbe.OptionsFor(broker));
        return bare;
    }

    public Task SubscribeAsync(Func<string, byte[], Task> received, params string[] filters)
    {
        client.ApplicationMessageReceivedAsync += delivery =>
            received(delivery.ApplicationMessage.Topic, delivery.ApplicationMessage.Payload.ToArray());
        return Task.WhenAll(filters.Select(filter => client.SubscribeAsync(filter)));
    }

    public Task PublishAsync(string topic, byte[] payload) => client.PublishAsync(new() { Topic = topic, PayloadSegment = payload });

    public void Dispose() => client.Dispose();
}
