using System.Net;
using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Apportion.Brokers.Faults;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Microsoft.Extensions.Logging;
using MQTTnet.Packets;
using MQTTnet.Server;

namespace Apportion.Brokers;

/// <summary>An MQTT broker inside this process, on loopback, that can do a fleet's links harm.</summary>
public sealed class EmbeddedBroker : IAsyncDisposable
{
    /// <summary>For each client, connected or not. Beyond it the oldest message is dropped.</summary>
    private const int MaxQueuedMessages = 50_000;

    private readonly MqttServerOptions options;
    private readonly MqttServer server;
    private readonly FaultInjector injector;

    private EmbeddedBroker(Fleet fleet, int port, TimeProvider time, ILogger log, int seed)
    {
        options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
            .WithDefaultEndpointBoundIPV6Address(IPAddress.None)
            .WithConnectionBacklog(1024)
            .WithoutPacketFragmentation()
            .WithPersistentSessions()
            .WithMaxPendingMessagesPerClient(MaxQueuedMessages)
            .Build();
        options.DefaultEndpointOptions.NoDelay = true;
        server = new MqttServerFactory().CreateMqttServer(options);
        server.ValidatingConnectionAsync += NameNamelessClient;
        Faults = new FaultPlan(fleet.Faults, seed, time);
        injector = new FaultInjector(server, fleet, Faults, time, log);
    }

    public BrokerSpec Address => new(IPAddress.Loopback.ToString(), options.DefaultEndpointOptions.Port);

    /// <summary>The fleet file's faults, and those set since, here or on <c>faults/set</c>.</summary>
    public FaultPlan Faults { get; }

    /// <param name="port">0 for any free one.</param>
    /// <exception cref="OperationFailedException">The port cannot be had.</exception>
    public static async Task<EmbeddedBroker> StartAsync(Fleet fleet, int port, TimeProvider time, ILogger log, int seed = 1)
    {
        var broker = new EmbeddedBroker(fleet, port, time, log, seed);
        try
        {
            await broker.server.StartAsync();
            return broker;
        }
        catch (SocketException error)
        {
            await broker.DisposeAsync();
            throw new OperationFailedException(
                $"The MQTT broker cannot listen on port {port}: {error.Message}. Choose another with --mqtt-port.", error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        injector.Dispose();
        await server.StopAsync();
        server.Dispose();
    }

    /// <summary>A client may leave its id to the broker, as <c>mosquitto_pub</c> does. MQTTnet would refuse it.</summary>
    private static Task NameNamelessClient(ValidatingConnectionEventArgs connection)
    {
        if (string.IsNullOrEmpty(connection.ClientId))
        {
            PacketOf(connection).ClientId = connection.AssignedClientIdentifier = $"auto-{Guid.NewGuid():N}";
        }

        return Task.CompletedTask;
    }

    // MQTTnet heeds an assigned id only under MQTT 5, and has no public way to name a client of 3.1.1.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_connectPacket")]
    private static extern ref MqttConnectPacket PacketOf(ValidatingConnectionEventArgs connection);
}
