namespace Apportion.Contracts.Fleets;

/// <summary>Where an MQTT broker listens.</summary>
public sealed record BrokerSpec(string Host, int Port)
{
    public static BrokerSpec Local { get; } = new("127.0.0.1", 1883);

    public bool Tls { get; init; }

    public override string ToString() => $"{(Tls ? "mqtts" : "mqtt")}://{Host}:{Port}";
}
