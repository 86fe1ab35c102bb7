using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

public sealed class OutageTests
{
    [Fact]
    public async Task After_a_restart_it_subscribes_again_and_leaves_a_new_will()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await using var client = await Client.ConnectAsync(broker.Address);

        await broker.KillAsync();
        await client.UntilAsync("lost");
        await broker.StartAsync();
        await Wait.UntilAsync(() => client.Events.Count == 3);
        await broker.PublishAsync("in/a", "heard");
        await client.UntilAsync("heard");

        using var probe = await MqttProbe.ConnectAsync(broker.Address, "will");
        await client.DisposeAsync();
        await Wait.UntilAsync(() => probe.Heard.Count > 0);
        var number = Assert.Single(probe.Texts("will"));
        Assert.NotEqual("1", number);
        Assert.Equal(["connected 1", "lost", $"connected {number}", "heard"], client.Events);
        Assert.Collection(
            client.Lines,
            line => Assert.StartsWith($"Lost the broker at {broker.Url}", line),
            line => Assert.StartsWith("Connected", line));
    }

    [Fact]
    public async Task An_unreachable_broker_is_one_line_however_often_it_is_tried()
    {
        await using var broker = new Mosquitto();
        var attempts = 0;
        await using var client = new Client(broker.Address, settings => settings with
        {
            Will = number => Client.Message("will", $"{number} {Interlocked.Increment(ref attempts)}", Delivery.Live),
        });

        var failure = await Assert.ThrowsAsync<OperationFailedException>(
            () => client.Connection.EnsureConnectedAsync(TestContext.Current.CancellationToken));
        await Wait.UntilAsync(() => attempts >= 4);

        Assert.Equal($"Cannot connect to the broker at {broker.Url}: nothing listens there.", failure.Message);
        Assert.StartsWith(failure.Message, Assert.Single(client.Lines));
        await broker.StartAsync();
        await client.UntilAsync("connected 1");
        Assert.Null(client.Connection.Problem);
    }

    [Fact]
    public async Task Through_an_outage_the_newest_queued_publications_wait_in_order_and_live_ones_are_dropped()
    {
        await using var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nmax_queued_messages 5000", persistent: true);
        string[] reader = ["-L", $"{broker.Url}/out", "-c", "-i", "reader", "-q", "1"];
        await ChildProcess.RunAsync("mosquitto_sub", [.. reader, "-E"]);
        await using var client = await Client.ConnectAsync(broker.Address);
        await broker.StopAsync();
        await client.UntilAsync("lost");

        client.Publish(Delivery.Live, "stale");
        client.Publish(Delivery.Retained, "stale");
        client.Publish(Delivery.Queued, Client.Numbers(1, 4096 + 30));
        await broker.StartAsync();

        var read = await ChildProcess.RunAsync("mosquitto_sub", [.. reader, "-C", "4096"]);
        Assert.Equal(Client.Numbers(31, 4096), read.Output.Split('\n'));
        Assert.Equal(32, client.Counted("unsent"));
    }

    [Fact]
    public async Task A_queued_publication_that_a_dying_broker_swallowed_is_sent_again()
    {
        await using var broker = await Mosquitto.StartNewAsync(persistent: true);
        string[] reader = ["-L", $"{broker.Url}/out", "-c", "-i", "reader", "-q", "1"];
        await ChildProcess.RunAsync("mosquitto_sub", [.. reader, "-E"]);
        await broker.RestartAsync();
        await using var client = await Client.ConnectAsync(broker.Address);

        broker.Freeze();
        client.Publish(Delivery.Queued, Client.Numbers(1, 50));
        await broker.KillAsync();
        await broker.StartAsync();

        var read = await ChildProcess.RunAsync("mosquitto_sub", [.. reader, "-C", "50"]);
        Assert.Equal(Client.Numbers(1, 50), read.Output.Split('\n'));
    }
}
