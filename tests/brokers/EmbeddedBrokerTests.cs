using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Testing;
using Microsoft.Extensions.Logging.Abstractions;
using MQTTnet;
using MQTTnet.Protocol;

namespace Apportion.Brokers.Tests;

public sealed class EmbeddedBrokerTests
{
    private static readonly Topics Topics = new("f");
    private static readonly string AToB = Topics.Link(to: "b", from: "a");
    private static readonly string BToA = Topics.Link(to: "a", from: "b");

    [Fact]
    public async Task Without_faults_every_message_arrives_once_and_in_order()
    {
        await using var broker = await StartAsync();
        Assert.Equal(Numbers(100), await SendAsync(broker, AToB, 100));
    }

    [Fact]
    public async Task A_delayed_link_keeps_its_order_and_holds_up_no_other()
    {
        await using var broker = await StartAsync(new FaultSpec("a>b", DelayMs: 2000));
        using var probe = await MqttProbe.ConnectAsync(broker.Address, "#");
        var start = TimeProvider.System.GetTimestamp();
        await probe.PublishAsync(AToB, "1");
        await probe.PublishAsync(AToB, "2");
        await probe.PublishAsync(BToA, "3");

        await Wait.UntilAsync(() => probe.Heard.Count == 3);
        Assert.Equal(["3", "1", "2"], probe.Texts("#"));
        Assert.True(TimeProvider.System.GetElapsedTime(start) >= TimeSpan.FromSeconds(2));
    }

    [Fact]
    public async Task Jitter_reorders_and_loses_nothing()
    {
        await using var broker = await StartAsync(new FaultSpec("*", JitterMs: 500));
        using var probe = await MqttProbe.ConnectAsync(broker.Address, AToB);
        await Task.WhenAll(Numbers(50).Select(number => probe.PublishAsync(AToB, number)));

        await Wait.UntilAsync(() => probe.Heard.Count == 50);
        Assert.NotEqual(Numbers(50), probe.Texts(AToB));
        Assert.Equal(Numbers(50), probe.Texts(AToB).Order(StringComparer.Ordinal));
    }

    [Theory]
    [InlineData(0.25, 0, 270, 330)]
    [InlineData(0, 0.25, 470, 530)]
    public async Task Loss_and_duplication_hit_their_share_of_messages(double loss, double duplicate, int least, int most)
    {
        await using var broker = await StartAsync(new FaultSpec("a>b", Loss: loss, Duplicate: duplicate));
        Assert.InRange((await SendAsync(broker, AToB, 400)).Count, least, most);
    }

    [Fact]
    public async Task A_link_is_cut_and_healed_over_mqtt_and_a_wrong_order_changes_nothing()
    {
        await using var broker = await StartAsync();
        using var user = await MqttProbe.ConnectAsync(broker.Address);
        await user.PublishAsync(Topics.FaultsSet, """{"link": "a>b", "cut": true}""");
        await user.PublishAsync(Topics.FaultsSet, """{"link": "a>b", "loss": 7}""");
        await user.PublishAsync(Topics.FaultsSet, "heal");
        Assert.Empty(await SendAsync(broker, AToB, 5));

        await user.PublishAsync(Topics.FaultsSet, """{"link": "a>b"}""");
        Assert.Equal(Numbers(5), await SendAsync(broker, AToB, 5));
    }

    [Fact]
    public async Task A_last_will_does_not_cross_a_cut_link()
    {
        await using var broker = await StartAsync(new FaultSpec("a/b", Cut: true));
        using var b = await MqttProbe.ConnectAsync(broker.Address, Topics.Link("b", Topics.Any), Topics.Goodbye(Topics.Any));
        using var c = await MqttProbe.ConnectAsync(broker.Address, Topics.Link("c", Topics.Any), Topics.Goodbye(Topics.Any));
        (await ConnectAsync(broker, options => options.WithWillTopic(Topics.Goodbye("a")).WithWillPayload("a"))).Dispose();
        await Wait.UntilAsync(() => c.Texts("#").Contains("a"));

        await c.PublishAsync(Topics.Goodbye("c"), "c");
        await Wait.UntilAsync(() => b.Heard.Count > 0);
        Assert.Equal(["c"], b.Texts("#"));
    }

    [Fact]
    public async Task A_persistent_session_gets_what_was_published_while_it_was_away()
    {
        await using var broker = await StartAsync();
        static void Persistent(MqttClientOptionsBuilder options) =>
            options.WithClientId("h").WithCleanStart(false).WithSessionExpiryInterval(600);
        using (var before = await ConnectAsync(broker, Persistent))
        {
            await before.SubscribeAsync(Topics.FleetSamples, MqttQualityOfServiceLevel.AtLeastOnce, TestContext.Current.CancellationToken);
        }

        using var sender = await MqttProbe.ConnectAsync(broker.Address);
        await Task.WhenAll(Numbers(500).Select(number => sender.PublishAsync(Topics.FleetSamples, number)));
        var heard = 0;
        using var after = await ConnectAsync(broker, Persistent, () => Interlocked.Increment(ref heard));
        await Wait.UntilAsync(() => heard == 500);
    }

    [Fact]
    public async Task A_busy_port_is_one_plain_line()
    {
        await using var first = await StartAsync();
        var error = await Assert.ThrowsAsync<OperationFailedException>(() => StartAsync(first.Address.Port, []));
        Assert.Matches($"^The MQTT broker cannot listen on port {first.Address.Port}: .*--mqtt-port.$", error.Message);
    }

    private static List<string> Numbers(int count) => [.. Enumerable.Range(0, count).Select(number => $"{number:000}")];

    private static Task<EmbeddedBroker> StartAsync(params FaultSpec[] faults) => StartAsync(0, faults);

    private static Task<EmbeddedBroker> StartAsync(int port, FaultSpec[] faults) =>
        EmbeddedBroker.StartAsync(new() { Name = "f", Nodes = [], Faults = faults }, port, TimeProvider.System, NullLogger.Instance);

    /// <summary>What arrives of some messages, before one that follows them on the other direction of the link.</summary>
    private static async Task<IReadOnlyList<string>> SendAsync(EmbeddedBroker broker, string topic, int count)
    {
        // Any fault, even one that does nothing, sends a link through the delay line. There the last message cannot overtake the others.
        broker.Faults.Set(new FaultSpec("b>a"));
        using var probe = await MqttProbe.ConnectAsync(broker.Address, "#");
        foreach (var number in Numbers(count))
        {
            await probe.PublishAsync(topic, number);
        }

        await probe.PublishAsync(BToA, "end");
        await Wait.UntilAsync(() => probe.Texts(BToA).Count > 0);
        return probe.Texts(topic);
    }

    private static async Task<IMqttClient> ConnectAsync(
        EmbeddedBroker broker, Action<MqttClientOptionsBuilder> configure, Action? heard = null)
    {
        var options = new MqttClientOptionsBuilder().WithTcpServer(broker.Address.Host, broker.Address.Port);
        configure(options);
        var client = new MqttClientFactory().CreateMqttClient();
        client.ApplicationMessageReceivedAsync += _ =>
        {
            heard?.Invoke();
            return Task.CompletedTask;
        };
        await client.ConnectAsync(options.Build());
        return client;
    }
}
