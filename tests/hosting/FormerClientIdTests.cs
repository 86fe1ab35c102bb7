using System.Collections.Concurrent;
using System.Text;
using Apportion.Testing;

namespace Apportion.Hosting.Tests;

/// <summary>A persistent session whose client id has changed between two versions.</summary>
public sealed class FormerClientIdTests
{
    private const string Former = "old/id";
    private const string Present = "new.id";

    private readonly ConcurrentQueue<string> received = new();

    [Fact]
    public async Task What_was_queued_for_the_former_id_arrives_also_after_the_broker_has_restarted()
    {
        await using var broker = await Mosquitto.StartNewAsync(persistent: true);
        await VisitAsync(broker, Former);
        await broker.PublishAsync("in/a", "queued");
        await broker.RestartAsync();

        await using var client = await ConnectAsync(broker, Present, Former);
        await broker.PublishAsync("in/a", "live");

        await Wait.UntilAsync(() => received.Contains("live"));
        Assert.Equal(["queued", "live"], received);
    }

    [Fact]
    public async Task Without_a_former_session_the_present_id_is_used_and_keeps_its_queue()
    {
        await using var broker = await Mosquitto.StartNewAsync();
        await VisitAsync(broker, Present, Former);
        await broker.PublishAsync("in/a", "queued");

        await using var client = await ConnectAsync(broker, Present, Former);

        await Wait.UntilAsync(() => received.Contains("queued"));
        Assert.Empty(client.Lines);
    }

    [Fact]
    public async Task A_broker_that_refuses_the_former_id_gets_the_present_one()
    {
        await using var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nclientid_prefixes new");

        await using var client = await ConnectAsync(broker, Present, Former);

        Assert.Null(client.Connection.Problem);
        Assert.Contains($"does not serve the earlier client id {Former}", Assert.Single(client.Lines));
    }

    private async Task VisitAsync(Mosquitto broker, string id, string? formerId = null)
    {
        await using var client = await ConnectAsync(broker, id, formerId);
        await client.Connection.StopAsync(Wait.DefaultTimeout);
    }

    private Task<Client> ConnectAsync(Mosquitto broker, string id, string? formerId) => Client.ConnectAsync(
        broker.Address,
        settings => settings with
        {
            ClientId = id,
            FormerClientId = formerId,
            Will = null,
            Received = null,
            ReceivedDurably = (message, _) => received.Enqueue(Encoding.UTF8.GetString(message.Payload)),
        });
}
