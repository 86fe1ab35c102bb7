using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control;
using Apportion.Control.Aggregating.Redundancy;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Aggregator;

/// <summary>An aggregator's persistent session on the site broker, in which commands wait while the aggregator is away.</summary>
internal sealed class AggregatorConnection : IAsyncDisposable
{
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(1);

    private readonly AggregatorInstance instance;
    private readonly ControlLoop loop;
    private readonly ILogger log;
    private readonly TimeProvider time;
    private readonly ConnectionSettings settings;
    private readonly Queue<Receipt> unacknowledged = [];
    private volatile BrokerConnection connection;
    private Identity identity;

    public AggregatorConnection(
        Fleet fleet, BrokerSpec broker, AggregatorInstance instance, ControlLoop loop, ILogger log, TimeProvider time)
    {
        (this.instance, this.loop, this.log, this.time) = (instance, loop, log, time);
        var topics = new Topics(fleet.Name);
        settings = new ConnectionSettings(broker, ClientIds.Of(fleet.Name, "aggregator"))
        {
            Subscriptions = instance.DurableFilters,
            LiveSubscriptions = instance.LiveFilters,

            // The access rules of a mesh that the first release wrote deny these.
            OptionalTopics = [topics.LimitsSet, topics.Aggregator(Topics.Any)],
            OptionalSubscriptions = [topics.FleetStatus],
            Connected = _ => loop.Post(() => instance.Connected(loop.Uptime)),
            Lost = () => loop.Post(() => instance.Disconnected(loop.Uptime)),
            ReceivedDurably = Receive,
            Oversized = topic => loop.TryPost(() => instance.Controller.Oversized(topic, Now)),
        };
        connection = Connect();
    }

    public string? Problem => connection.Problem;

    private Instant Now => new(loop.Uptime, time.GetUtcNow());

    /// <summary>The will reports the whole fleet offline, which the death of a standby must not.</summary>
    private Identity RightIdentity => new(instance.Election.Name, HasWill: instance.Election.Role != AggregatorRole.Standby);

    public void Publish(Publication publication) => connection.Publish(publication);

    /// <summary>Call it on the loop, once what the commands so far have changed is stored.</summary>
    public async ValueTask AdvanceAsync()
    {
        while (unacknowledged.Count > instance.WaitingCommands)
        {
            await unacknowledged.Dequeue().AcknowledgeAsync();
        }

        // MQTT fixes the client id and the will at connecting.
        if (identity != RightIdentity)
        {
            await connection.StopAsync(GoodbyeTimeout);
            loop.Post(() => instance.Reconnecting(loop.Uptime));
            connection = Connect();
        }
    }

    /// <summary>With nothing to say, it leaves that to its will.</summary>
    public async Task StopAsync(List<Publication> last)
    {
        last.ForEach(Publish);
        if (last.Count > 0 || !identity.HasWill)
        {
            await connection.StopAsync(GoodbyeTimeout);
        }
    }

    public ValueTask DisposeAsync() => connection.DisposeAsync();

    private BrokerConnection Connect()
    {
        identity = RightIdentity;
        var own = settings with
        {
            ClientIdSuffix = identity.Name,
            Will = identity.HasWill ? _ => instance.Controller.LastWill(time.GetUtcNow()) : null,
        };
        return new BrokerConnection(own, log, time);
    }

    private void Receive(Incoming message, Receipt receipt)
    {
        var isCommand = settings.Subscriptions.Contains(message.Topic);
        var isTaken = loop.TryPost(() =>
        {
            instance.Receive(message, Now);
            if (isCommand)
            {
                unacknowledged.Enqueue(receipt);
            }
        });

        // A command that was dropped and counted must not come again at some later connection.
        if (!isCommand || !isTaken)
        {
            _ = receipt.AcknowledgeAsync();
        }
    }

    private readonly record struct Identity(string Name, bool HasWill);
}
