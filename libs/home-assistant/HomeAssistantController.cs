using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>Shows a fleet to Home Assistant, without I/O: reports and messages in, <see cref="Output"/> out.</summary>
/// <remarks>
/// The broker retains the discovery payloads and the energy counters of an earlier run, or of another aggregator. MQTT does not say when
/// the last retained message has come, so after connecting this sends itself a marker, and publishes nothing until that is back.
/// </remarks>
internal sealed class HomeAssistantController
{
    private static readonly TimeSpan MarkerTimeout = TimeSpan.FromSeconds(5);

    private readonly HomeAssistantTopics topics;
    private readonly TimeSpan period;
    private readonly OrderedDictionary<string, Shown> devices = [];
    private Phase phase;
    private TimeSpan connectedAt;
    private TimeSpan statesDueAt;

    /// <param name="aggregatorProblems">What the aggregator's health says now.</param>
    public HomeAssistantController(Fleet fleet, HomeAssistantSpec spec, Func<IEnumerable<string>> aggregatorProblems)
    {
        topics = new(fleet.Name, spec.DiscoveryPrefix);
        period = spec.Period;
        var discovery = new Discovery(topics, period);
        var whole = FleetDevice.Of(fleet, spec, topics.DemandSet, aggregatorProblems);
        foreach (var device in fleet.Nodes.Select(node => NodeDevice.Of(fleet, node)).Prepend(whole))
        {
            devices.Add(device.Id, new(device, discovery.ConfigOf(device), new(device)));
        }
    }

    private enum Phase
    {
        Disconnected,
        ReadingRetained,
        Publishing,
    }

    public IReadOnlyList<string> Filters => topics.Filters;

    public List<Publication> Output { get; } = [];

    /// <summary>Makes every entity unavailable. It is also the last will.</summary>
    public Publication Offline => new(topics.Availability, [.. "offline"u8], Delivery.Retained);

    public string? Problem { get; private set; }

    public void Connected(TimeSpan now)
    {
        (phase, connectedAt) = (Phase.ReadingRetained, now);
        SendMarker();
    }

    public void Disconnected() => (phase, Problem) = (Phase.Disconnected, null);

    public void Receive(Incoming message)
    {
        if (message.Topic == topics.Marker && phase == Phase.ReadingRetained)
        {
            (phase, Problem) = (Phase.Publishing, null);
            Announce();
        }
        else if (message.Topic == topics.Birth && phase == Phase.Publishing && message.Payload.AsSpan().SequenceEqual("online"u8))
        {
            Announce();
        }
        else if (topics.DeviceOfConfig(message.Topic) is { } id && message.Payload.Length > 0)
        {
            RemoveWhatIsGone(id, message.Payload);
        }
        else if (phase == Phase.ReadingRetained
            && message.Topic.Split('/') is [.., var device, _] && message.Topic == topics.Energy(device))
        {
            devices.GetValueOrDefault(device)?.Energy.Restore(JsonPayload.Read(message.Payload));
        }
    }

    /// <summary>Takes the fleet's report about once a second.</summary>
    public void Advance(FleetReport report, TimeSpan now)
    {
        foreach (var shown in devices.Values)
        {
            shown.Energy.Count(report, now);
        }

        if (phase == Phase.ReadingRetained && now >= connectedAt + MarkerTimeout)
        {
            Problem = $"Nothing is sent to Home Assistant, since the broker does not deliver {topics.Marker}. Check its access rules.";
            SendMarker();
        }
        else if (phase == Phase.Publishing && now >= statesDueAt)
        {
            // Reports come a little early as often as late, and an early one should not put the states off by a whole second.
            statesDueAt = now + period - TimeSpan.FromSeconds(0.5);
            PublishStates(report);
        }
    }

    public JsonObject SaveCounters() =>
        new(devices.Select(device => KeyValuePair.Create(device.Key, (JsonNode?)device.Value.Energy.ToJson())));

    public void RestoreCounters(JsonObject? saved)
    {
        foreach (var (id, shown) in devices)
        {
            shown.Energy.Restore(saved?[id] as JsonObject);
        }
    }

    private void SendMarker() => Output.Add(new(topics.Marker, [.. "marker"u8], Delivery.Queued));

    private void Announce()
    {
        foreach (var (id, shown) in devices)
        {
            PublishConfig(id, shown.Config);
        }

        statesDueAt = TimeSpan.Zero;
    }

    private void RemoveWhatIsGone(string id, byte[] earlierConfig)
    {
        if (!devices.TryGetValue(id, out var shown))
        {
            Output.Add(new(topics.Config(id), [], Delivery.QueuedAndRetained));
            Output.Add(new(topics.Energy(id), [], Delivery.QueuedAndRetained));
        }
        else if (Discovery.WithRemovals(shown.Config, earlierConfig) is { } withRemovals)
        {
            PublishConfig(id, withRemovals);
            PublishConfig(id, shown.Config);
        }
    }

    private void PublishConfig(string id, JsonObject config) =>
        Output.Add(new(topics.Config(id), JsonPayload.Write(config), Delivery.QueuedAndRetained));

    private void PublishStates(FleetReport report)
    {
        foreach (var (id, shown) in devices)
        {
            // An old count is still true, and an old power is not, so only the counters are retained.
            Output.Add(new(topics.State(id), JsonPayload.Write(shown.Device.State(report)), Delivery.Live));
            Output.Add(new(topics.Energy(id), JsonPayload.Write(shown.Energy.ToJson()), Delivery.Retained));
        }

        // It is sent each time, since the last will of an aggregator that led before may come late.
        Output.Add(new(topics.Availability, [.. "online"u8], Delivery.Retained));
    }

    private sealed record Shown(Device Device, JsonObject Config, EnergyCounters Energy);
}
