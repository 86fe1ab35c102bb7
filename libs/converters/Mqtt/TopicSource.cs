using System.Collections.Concurrent;
using System.Text;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Converters.Readings;
using Apportion.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Converters.Mqtt;

/// <summary>
/// A connection to a broker on which devices publish. It speaks MQTT 3.1.1, which every broker does. In that version a message is
/// marked as retained only if it comes from the broker's store, so a device that retains all that it sends is still heard.
/// </summary>
internal sealed class TopicSource(ConnectionSettings settings, TimeProvider time) : ReadingSource
{
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromMilliseconds(300);

    /// <summary>The topics whose last message came from the broker's store.</summary>
    private readonly ConcurrentDictionary<string, bool> isRetained = [];
    private BrokerConnection? connection;
    private int changes;

    /// <summary>How often the connection has been made or lost.</summary>
    public int ConnectionChanges => Volatile.Read(ref changes);

    public override async Task RunAsync(CancellationToken stop)
    {
        var receiving = settings with
        {
            UsesMqtt311 = true,
            Subscriptions = [.. Inputs.Select(input => TopicOf(input.Term)).Distinct()],
            Connected = _ => Interlocked.Increment(ref changes),
            Lost = () => Interlocked.Increment(ref changes),
            Received = Receive,
            Oversized = topic => Deliver(topic, term => ReadingValue.Invalid(
                $"The payload of {term.Origin} is larger than {Limits.PayloadBytes / 1024} KiB.")),
        };

        // An outage is reported as the reason why a value is unknown, so it needs no log of its own.
        connection = new(receiving, NullLogger.Instance, time);
        await Task.Delay(Timeout.InfiniteTimeSpan, time, stop);
    }

    /// <summary>Publishes at QoS 0 and never retained, so that no command can reach a device late.</summary>
    /// <exception cref="IOException">There is no connection.</exception>
    public async Task PublishAsync(string topic, string payload, CancellationToken cancel)
    {
        var broker = connection ?? throw new IOException($"Not connected to the broker at {settings.Broker}.");
        try
        {
            await broker.EnsureConnectedAsync(cancel);
        }
        catch (OperationFailedException error)
        {
            throw new IOException(error.Message, error);
        }

        broker.Publish(new(topic, Encoding.UTF8.GetBytes(payload), Delivery.Live));
    }

    public override string? ExplainSilence(ReadingTerm term)
    {
        var retained = $"Only a retained message has come on {term.Origin}, and it may be of any age.";
        return connection?.Problem ?? (isRetained.GetValueOrDefault(TopicOf(term)) ? retained : null);
    }

    public override async ValueTask DisposeAsync()
    {
        await (connection?.StopAsync(GoodbyeTimeout) ?? Task.CompletedTask);
        await base.DisposeAsync();
    }

    private static string TopicOf(ReadingTerm term) => ((TopicOrigin)term.Origin).Topic;

    private void Receive(Incoming message)
    {
        if (!Inputs.Exists(input => TopicOf(input.Term) == message.Topic))
        {
            return;
        }

        isRetained[message.Topic] = message.Retained;
        if (!message.Retained)
        {
            Deliver(message.Topic, term => RawValues.FromPayload(term, message.Payload));
        }
    }

    private void Deliver(string topic, Func<ReadingTerm, ReadingValue> valueOf)
    {
        foreach (var (term, set) in Inputs.Where(input => TopicOf(input.Term) == topic))
        {
            set(valueOf(term));
        }
    }
}
