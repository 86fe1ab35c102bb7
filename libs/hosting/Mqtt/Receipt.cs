using MQTTnet;

namespace Apportion.Hosting;

/// <summary>Tells the broker that a message of a persistent session is safe, so that it may forget it.</summary>
public readonly struct Receipt
{
    private readonly MqttSession session;
    private readonly MqttApplicationMessageReceivedEventArgs delivery;

    internal Receipt(MqttSession session, MqttApplicationMessageReceivedEventArgs delivery) =>
        (this.session, this.delivery) = (session, delivery);

    /// <summary>Call once, in the order of arrival. If the connection has gone meanwhile, the message comes again.</summary>
    public Task AcknowledgeAsync() => session is { Ended.IsCompleted: false } ? session.GuardAsync(SendAsync()) : Task.CompletedTask;

    private async Task SendAsync() => await delivery.AcknowledgeAsync(CancellationToken.None);
}
