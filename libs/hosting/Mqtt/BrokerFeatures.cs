using System.Text;
using Apportion.Contracts.Messages;
using MQTTnet;
using MQTTnet.Protocol;

namespace Apportion.Hosting;

/// <summary>What a broker says that it offers, when it accepts a connection. It disconnects a client that asks for more.</summary>
/// <param name="MaxPacketBytes">Null for no limit.</param>
/// <param name="ReceiveMaximum">How many QoS 1 publications it takes before it has acknowledged one.</param>
public sealed record BrokerFeatures(bool RetainsMessages, bool OffersQos1, long? MaxPacketBytes, int ReceiveMaximum)
{
    /// <summary>The most that a PUBLISH packet adds to its topic and payload: the header, lengths, packet id and expiry.</summary>
    private const int PacketOverheadBytes = 15;

    internal static BrokerFeatures Of(MqttClientConnectResult answer) => new(
        answer.RetainAvailable,
        answer.MaximumQoS > MqttQualityOfServiceLevel.AtMostOnce,
        answer.MaximumPacketSize is > 0 ? answer.MaximumPacketSize : null,
        answer.ReceiveMaximum is > 0 ? answer.ReceiveMaximum.Value : ushort.MaxValue);

    internal static int PacketBytes(Publication publication) =>
        PacketOverheadBytes + Encoding.UTF8.GetByteCount(publication.Topic) + publication.Payload.Length;
}
