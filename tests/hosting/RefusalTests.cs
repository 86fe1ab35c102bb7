using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

/// <summary>Brokers that let a client in and deny it something, or that lack what Apportion needs.</summary>
public sealed class RefusalTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData(Delivery.Live)]
    [InlineData(Delivery.Retained)]
    [InlineData(Delivery.Queued)]
    public async Task A_denied_topic_is_named_in_health_and_once_in_the_log(Delivery delivery)
    {
        await using var broker = await DenyingAllButAsync("in/#");
        await using var client = await Client.ConnectAsync(broker.Address, settings => settings with { Will = null });

        await PublishUntilAsync(client, delivery, () => client.Counted("unsent") >= 2);

        var expected = $"The broker at {broker.Url} refused a message on out (NotAuthorized: check its access rules).";
        Assert.Equal(expected, client.Connection.Problem);
        Assert.Equal([expected], client.Lines);
        Assert.Equal(["connected 1"], client.Events);
    }

    [Fact]
    public async Task A_denied_topic_that_the_service_can_do_without_is_only_logged()
    {
        await using var broker = await DenyingAllButAsync("in/#");
        await using var client =
            await Client.ConnectAsync(broker.Address, settings => settings with { Will = null, OptionalTopics = ["#"] });

        client.Publish(Delivery.Queued, "x");

        await Wait.UntilAsync(() => !client.Lines.IsEmpty);
        Assert.Null(client.Connection.Problem);
    }

    [Fact]
    public async Task A_denied_subscription_is_named_and_stops_the_connection_unless_it_is_optional()
    {
        var plugin = Directory.EnumerateDirectories("/usr/lib", "*-linux-*")
            .Select(libraries => Path.Combine(libraries, "mosquitto_dynamic_security.so"))
            .FirstOrDefault(File.Exists);
        Assert.SkipWhen(plugin is null, "Mosquitto's dynamic security plug-in is not where Debian has it.");
        var rules = folder.Write("rules.json", """{"defaultACLAccess": {"publishClientSend": true, "subscribe": false}}""");
        await using var broker = await Mosquitto.StartNewAsync($"allow_anonymous true\nplugin {plugin}\nplugin_opt_config_file {rules}");

        Assert.EndsWith("it refused the subscription to in/# (NotAuthorized).", await FailureAsync(broker.Address));

        await using var client = await Client.ConnectAsync(broker.Address, settings => settings with { OptionalSubscriptions = ["in/#"] });
        Assert.Contains("refused the subscription to in/#", Assert.Single(client.Lines));
        Assert.Null(client.Connection.Problem);
    }

    [Fact]
    public async Task A_broker_without_retained_messages_is_named_as_such()
    {
        await using var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nretain_available false");

        var failure = await FailureAsync(broker.Address, Delivery.Retained);
        await using var client = await Client.ConnectAsync(broker.Address);
        await PublishUntilAsync(client, Delivery.Retained, () => client.Connection.Problem is not null);

        Assert.Contains("does not support retained messages", failure);
        Assert.Contains("does not support retained messages", client.Connection.Problem);
    }

    [Fact]
    public async Task A_broker_with_only_QoS_0_gets_queued_messages_at_that_and_is_a_problem()
    {
        await using var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nmax_qos 0");
        await using var client = await Client.ConnectAsync(broker.Address);

        client.Connection.Publish(Client.Message("in/a", "sent", Delivery.Queued));

        await client.UntilAsync("sent");
        Assert.Equal(["connected 1", "sent"], client.Events);
        Assert.Contains("offers only QoS 0", client.Connection.Problem);
    }

    [Theory]
    [InlineData("max_packet_size 200", "has a maximum packet size of 200 bytes, and a message on out needs 318")]
    [InlineData("message_size_limit 200", "refused a message on out")]
    public async Task A_message_that_is_too_large_for_the_broker_is_named_and_holds_up_no_other(string limit, string expected)
    {
        await using var broker = await Mosquitto.StartNewAsync($"allow_anonymous true\n{limit}");
        await using var client = await Client.ConnectAsync(broker.Address);

        client.Publish(Delivery.Queued, new string('x', 300));
        client.Connection.Publish(Client.Message("in/a", "small", Delivery.Queued));

        await client.UntilAsync("small");
        await Wait.UntilAsync(() => client.Connection.Problem is not null);
        Assert.Equal(["connected 1", "small"], client.Events);
        Assert.Contains(expected, client.Connection.Problem);
    }

    [Fact]
    public async Task A_broker_of_MQTT_311_is_named_as_such()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var failure = FailureAsync(new("127.0.0.1", ((IPEndPoint)listener.LocalEndpoint).Port));

        // The CONNACK that MQTT 3.1.1 prescribes for an unknown protocol level.
        using var socket = await listener.AcceptSocketAsync(TestContext.Current.CancellationToken);
        await socket.ReceiveAsync(new byte[1024]);
        await socket.SendAsync(new byte[] { 0x20, 2, 0, 1 });

        Assert.EndsWith("it speaks only MQTT 3.1.1, and Apportion needs MQTT 5.", await failure);
    }

    public void Dispose() => folder.Dispose();

    private static async Task<string> FailureAsync(BrokerSpec broker, Delivery will = Delivery.Live)
    {
        await using var client = new Client(broker, settings => settings with { Will = _ => Client.Message("will", "gone", will) });
        var failure = await Assert.ThrowsAsync<OperationFailedException>(
            () => client.Connection.EnsureConnectedAsync(TestContext.Current.CancellationToken));
        return failure.Message;
    }

    private static Task PublishUntilAsync(Client client, Delivery delivery, Func<bool> condition) => Wait.UntilAsync(() =>
    {
        client.Publish(delivery, "x");
        return condition();
    });

    private Task<Mosquitto> DenyingAllButAsync(string filter) =>
        Mosquitto.StartNewAsync($"allow_anonymous true\nacl_file {folder.Write("acl", $"topic {filter}\n")}");
}
