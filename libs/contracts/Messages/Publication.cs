namespace Apportion.Contracts.Messages;

public enum Delivery
{
    /// <summary>QoS 0, dropped when there is no connection: only the newest matters.</summary>
    Live,

    /// <summary>As <see cref="Live"/>, with a short MQTT 5 expiry so that no broker hands it over late.</summary>
    Expiring,

    /// <summary>As <see cref="Live"/>, and kept by the broker for later subscribers.</summary>
    Retained,

    /// <summary>QoS 1, and queued through an outage.</summary>
    Queued,

    /// <summary>As <see cref="Queued"/>, and kept by the broker for later subscribers.</summary>
    QueuedAndRetained,
}

/// <summary>A message on its way to the broker.</summary>
public readonly record struct Publication(string Topic, byte[] Payload, Delivery Delivery)
{
    public bool IsQueued => Delivery is Delivery.Queued or Delivery.QueuedAndRetained;

    public bool IsRetained => Delivery is Delivery.Retained or Delivery.QueuedAndRetained;
}

/// <summary>A message from the broker.</summary>
public readonly record struct Incoming(string Topic, byte[] Payload, bool Retained = false);
