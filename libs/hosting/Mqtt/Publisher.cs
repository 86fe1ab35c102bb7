using Apportion.Contracts.Messages;
using MQTTnet;
using MQTTnet.Protocol;

namespace Apportion.Hosting;

/// <summary>Publishes on one connection within what its broker offers, and records what the broker refuses.</summary>
internal sealed class Publisher(IMqttClient client, BrokerFeatures features, Refusals refusals, ConnectionMetrics metrics)
{
    private const uint ExpirySeconds = 5;

    /// <param name="acknowledged">Whether to use QoS 1, if the broker offers it.</param>
    /// <returns>False if the message is known to have been refused. Sending it again would not help.</returns>
    public async Task<bool> SendAsync(Publication publication, bool acknowledged, CancellationToken cancel)
    {
        var topic = publication.Topic;
        var bytes = BrokerFeatures.PacketBytes(publication);
        if (bytes > features.MaxPacketBytes)
        {
            return Refuse(topic, $"has a maximum packet size of {features.MaxPacketBytes} bytes, and a message on {topic} needs {bytes}");
        }

        var answer = await client.PublishAsync(MessageOf(publication, acknowledged), cancel);
        if (!answer.IsSuccess)
        {
            return Refuse(topic, $"refused a message on {topic} ({ConnectionFailure.Describe(answer.ReasonCode)})");
        }

        if (acknowledged)
        {
            refusals.Accepted(topic);
        }

        metrics.CountSent();
        return true;
    }

    private MqttApplicationMessage MessageOf(Publication publication, bool acknowledged)
    {
        if (publication.IsRetained && !features.RetainsMessages)
        {
            refusals.Connection(ConnectionFailure.NoRetain);
        }

        if (publication.IsQueued && !features.OffersQos1)
        {
            refusals.Connection(ConnectionFailure.OnlyQos0);
        }

        // A broker would keep a QoS 1 message for an absent subscriber, and a live one is of no use later.
        var expires = publication.Delivery == Delivery.Expiring || (acknowledged && publication.Delivery == Delivery.Live);
        return new()
        {
            Topic = publication.Topic,
            PayloadSegment = publication.Payload,
            Retain = publication.IsRetained && features.RetainsMessages,
            MessageExpiryInterval = expires ? ExpirySeconds : 0,
            QualityOfServiceLevel =
                acknowledged && features.OffersQos1 ? MqttQualityOfServiceLevel.AtLeastOnce : MqttQualityOfServiceLevel.AtMostOnce,
        };
    }

    private bool Refuse(string topic, string what)
    {
        metrics.CountUnsent();
        refusals.Message(topic, what);
        return false;
    }
}
