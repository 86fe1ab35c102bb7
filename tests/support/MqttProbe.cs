using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using MQTTnet;
using MQTTnet.Protocol;

namespace Apportion.Testing;

/// <summary>A plain MQTT client that records what it hears. It shares no code with the product's, and does not reconnect.</summary>
public sealed class MqttProbe : IDisposable
{
    private readonly IMqttClient client = new MqttClientFactory().CreateMqttClient();
    private readonly ConcurrentQueue<Incoming> heard = new();

    private MqttProbe() => client.ApplicationMessageReceivedAsync += delivery =>
    {
        var message = delivery.ApplicationMessage;
        heard.Enqueue(new(message.Topic, message.Payload.ToArray(), message.Retain));
        return Task.CompletedTask;
    };

    public IReadOnlyList<Incoming> Heard => [.. heard];

    public static MqttClientOptions OptionsFor(BrokerSpec broker)
    {
        var options = new MqttClientOptionsBuilder().WithTcpServer(broker.Host, broker.Port);
        if (broker is { CaFile: { } ca, CertFile: { } certificate })
        {
            options.WithTlsOptions(tls => tls
                .WithRevocationMode(X509RevocationMode.NoCheck)
                .WithTrustChain([X509CertificateLoader.LoadCertificateFromFile(ca)])
                .WithClientCertificates([X509Certificate2.CreateFromPemFile(certificate, broker.KeyFile)]));
        }

        // With MQTTnet's own 8 KiB, a burst stalls the connection.
        var built = options.Build();
        ((MqttClientTcpOptions)built.ChannelOptions).BufferSize = 256 * 1024;
        return built;
    }

    public static async Task<MqttProbe> ConnectAsync(BrokerSpec broker, params string[] filters)
    {
        var probe = new MqttProbe();
        await probe.client.ConnectAsync(OptionsFor(broker));
        foreach (var filter in filters)
        {
            await probe.client.SubscribeAsync(filter, MqttQualityOfServiceLevel.AtLeastOnce);
        }

        return probe;
    }

    /// <summary>The payloads heard on a topic or filter, as text.</summary>
    public IReadOnlyList<string> Texts(string filter) => [.. On(filter).Select(message => Encoding.UTF8.GetString(message.Payload))];

    /// <summary>The payloads heard on a topic or filter that decode as a <typeparamref name="T"/>.</summary>
    public IReadOnlyList<T> All<T>(string filter)
        where T : Message => [.. On(filter).Select(Decode<T>).OfType<T>()];

    public T? Latest<T>(string filter)
        where T : Message => On(filter).Reverse().Select(Decode<T>).FirstOrDefault(message => message is not null);

    /// <summary>Waits until the latest message on a topic meets a condition, and returns it.</summary>
    public async Task<T> UntilAsync<T>(
        string filter, Func<T, bool> condition, TimeSpan? within = null, [CallerArgumentExpression(nameof(condition))] string what = "")
        where T : Message
    {
        T? latest = null;
        await Wait.UntilAsync(
            () => (latest = Latest<T>(filter)) is not null && condition(latest),
            within,
            () => $"Latest on {filter}: {(Texts(filter) is [.., var last] ? last : "nothing")}",
            what);
        return latest!;
    }

    public Task PublishAsync(string topic, string payload, bool retain = false) =>
        PublishAsync(topic, Encoding.UTF8.GetBytes(payload), retain);

    /// <summary>Returns once the broker has the message.</summary>
    public Task PublishAsync(string topic, byte[] payload, bool retain = false) => client.PublishAsync(
        new() { Topic = topic, PayloadSegment = payload, Retain = retain, QualityOfServiceLevel = MqttQualityOfServiceLevel.AtLeastOnce });

    /// <summary>Gives each message that has been heard, and forgets it.</summary>
    public IEnumerable<Incoming> Take()
    {
        while (heard.TryDequeue(out var message))
        {
            yield return message;
        }
    }

    public void Clear() => heard.Clear();

    public void Dispose() => client.Dispose();

    private static T? Decode<T>(Incoming message)
        where T : Message => Json.TryDecode<T>(message.Payload, out var decoded) ? decoded : null;

    private IEnumerable<Incoming> On(string filter) =>
        heard.Where(message => MqttTopicFilterComparer.Compare(message.Topic, filter) == MqttTopicFilterCompareResult.IsMatch);
}
