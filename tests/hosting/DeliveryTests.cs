using System.Collections.Concurrent;
using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

public sealed class DeliveryTests
{
    [Fact]
    public async Task The_retain_flag_arrives_with_an_old_message_and_with_a_live_one()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await broker.PublishAsync("in/a", "old", retain: true);
        await using var client = await Client.ConnectAsync(broker.Address);
        await broker.PublishAsync("in/a", "live", retain: true);
        await broker.PublishAsync("in/a", "plain");

        await client.UntilAsync("plain");
        Assert.Equal(["connected 1", "old retained", "live retained", "plain"], client.Events);
    }

    [Fact]
    public async Task An_oversized_payload_is_counted_and_dropped()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var client = await Client.ConnectAsync(broker.Address);
        using var probe = await MqttProbe.ConnectAsync(broker.Address);
        var largest = new string('x', Limits.PayloadBytes);
        await probe.PublishAsync("in/big", largest + "x");
        await probe.PublishAsync("in/huge", new byte[20_000_000]);
        await probe.PublishAsync("in/a", largest);

        await client.UntilAsync(largest);
        Assert.Equal(["connected 1", "oversized in/big", largest], client.Events);
        Assert.Equal(1, client.Counted("oversized"));
    }

    [Theory]
    [InlineData(Delivery.Live, "0 ", false)]
    [InlineData(Delivery.Expiring, "0 5", false)]
    [InlineData(Delivery.Retained, "0 ", true)]
    [InlineData(Delivery.Queued, "1 ", false)]
    public async Task Each_delivery_has_its_quality_expiry_and_retention(Delivery delivery, string qualityAndExpiry, bool retained)
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await broker.PublishAsync("ready", "-", retain: true);
        await using var reader = new ChildProcess(
            "mosquitto_sub", ["-L", $"{broker.Url}/#", "-V", "5", "-q", "1", "--retain-as-published", "-F", "%t %r %q %E"]);
        await Wait.UntilAsync(() => reader.OutputLines.Count == 1);
        await using var client = await Client.ConnectAsync(broker.Address);

        client.Publish(delivery, "x");

        await Wait.UntilAsync(() => reader.OutputLines.Count == 2);

        // The broker counts whole seconds, so one may tick away in the hop.
        Assert.Equal($"out {(retained ? 1 : 0)} {qualityAndExpiry}", reader.OutputLines[1].Replace(" 4", " 5", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Delivery.Live)]
    [InlineData(Delivery.Queued)]
    public async Task A_stop_sends_the_last_publications_in_order_and_no_will(Delivery delivery)
    {
        await using var broker = await Mosquitto.StartNewAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address, "#");
        await using var client = await Client.ConnectAsync(broker.Address);

        client.Publish(delivery, Client.Numbers(1, 500));
        await client.Connection.StopAsync(Wait.DefaultTimeout);

        await probe.PublishAsync("out", "end");
        await Wait.UntilAsync(() => probe.Texts("out").Contains("end"));
        Assert.Equal([.. Client.Numbers(1, 500), "end"], probe.Texts("#"));
        Assert.Equal(["connected 1"], client.Events);
        Assert.Empty(client.Lines);
    }

    [Fact]
    public async Task A_persistent_session_gets_again_what_it_did_not_acknowledge_and_what_it_missed()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        using var probe = await MqttProbe.ConnectAsync(broker.Address);
        var received = new ConcurrentQueue<(string Text, Receipt Receipt)>();
        ConnectionSettings Durable(ConnectionSettings settings) => settings with
        {
            Received = null,
            ReceivedDurably = (message, receipt) => received.Enqueue((Encoding.UTF8.GetString(message.Payload), receipt)),
        };

        // More than the 20 that Mosquitto sends unacknowledged unless it is told otherwise.
        await using var first = await Client.ConnectAsync(broker.Address, Durable);
        foreach (var number in Client.Numbers(1, 100))
        {
            await probe.PublishAsync("in/a", number);
        }

        await Wait.UntilAsync(() => received.Count == 100);
        foreach (var (_, receipt) in received.Take(60))
        {
            await receipt.AcknowledgeAsync();
        }

        await first.Connection.StopAsync(Wait.DefaultTimeout);
        await received.Last().Receipt.AcknowledgeAsync();
        received.Clear();
        await probe.PublishAsync("in/a", "101");

        await using var second = await Client.ConnectAsync(broker.Address, Durable);
        await Wait.UntilAsync(() => received.Any(message => message.Text == "101"));
        Assert.Equal(Client.Numbers(61, 41), received.Select(message => message.Text));
    }
}
