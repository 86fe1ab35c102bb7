using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

/// <summary>A client gives its broker more time while its own process is busy, so no other test runs beside these.</summary>
[CollectionDefinition(nameof(FrozenBrokerTests), DisableParallelization = true)]
[Collection(nameof(FrozenBrokerTests))]
public sealed class FrozenBrokerTests
{
    [Fact]
    public async Task A_frozen_broker_is_noticed_within_four_seconds_by_a_client_that_keeps_publishing()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var client = await Client.ConnectAsync(broker.Address);
        using var chatter = TimeProvider.System.CreateTimer(
            _ => client.Publish(Delivery.Live, "x"), null, TimeSpan.Zero, TimeSpan.FromMilliseconds(50));

        broker.Freeze();
        await client.UntilAsync("lost", TimeSpan.FromSeconds(4));

        Assert.Equal($"Lost the broker at {broker.Url}: it does not answer.", client.Connection.Problem);
        broker.Thaw();
        await Wait.UntilAsync(() => client.Connection.IsConnected);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_broker_that_is_too_slow_to_accept_a_connection_is_not_said_to_have_closed_it(bool tls)
    {
        await using var broker = await Mosquitto.StartNewAsync();
        broker.Freeze();
        await using var client = new Client(
            broker.Address with { Tls = tls }, settings => settings with { ConnectTimeout = TimeSpan.FromSeconds(0.5) });

        await Wait.UntilAsync(() => client.Connection.HasTried);

        Assert.EndsWith(": it does not answer.", client.Connection.Problem);
    }

    [Fact]
    public async Task A_frozen_broker_holds_up_neither_a_publisher_nor_a_stop()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var client = await Client.ConnectAsync(broker.Address);
        broker.Freeze();

        // Far more than the socket's buffers and the queue hold together.
        var publication = new Publication("out", new byte[10_000], Delivery.Live);
        for (var count = 0; count < 10_000; count++)
        {
            client.Connection.Publish(publication);
        }

        Assert.InRange(client.Counted("unsent"), 1, 10_000);
        await client.Connection.StopAsync(TimeSpan.FromSeconds(0.2))
            .WaitAsync(TimeSpan.FromSeconds(2), TestContext.Current.CancellationToken);
        Assert.Equal(["connected 1"], client.Events);
    }
}

public sealed class QuietBrokerTests
{
    [Fact]
    public async Task A_quiet_connection_outlasts_its_keep_alive()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var client = await Client.ConnectAsync(broker.Address);

        await Wait.ThroughoutAsync(() => client.Connection.IsConnected, TimeSpan.FromSeconds(9));

        Assert.Equal(["connected 1"], client.Events);
    }
}
