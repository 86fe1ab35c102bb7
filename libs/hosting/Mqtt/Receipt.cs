using MQTTnet;

namespace Apportion.Hosting;

/// <summary>Tells the broker that a message of a persistent session is safe, so that it may forget it.</summary>
public readonly struct Receipt
{
    private readonly MqttApplicationMessageReceivedEventArgs? delivery;

    internal Receipt(MqttApplicationMessageReceivedEventArgs delivery) => this.delivery = delivery;

    /// <summary>Call once, in the order of arrival. If the connection has gone meanwhile, the message comes again.</summary>
    public async Task AcknowledgeAsync()
    {
        try
        {
            await (delivery?.AcknowledgeAsync(CancellationToken.None) ?? Task.CompletedTask);
        }
        catch (Exception failure) when (ConnectionFailure.Is(failure))
        {
            // The broker still holds the message.
        }
    }
}
