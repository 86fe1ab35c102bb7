using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant.Tests;

/// <summary>A controller in simulated time, with a broker's retained messages and a record of what it publishes.</summary>
internal sealed class Site
{
    public const string Farm = """
        fleet: my_farm
        home_assistant: { demand_duration_s: 1800 }
        grid: { export_limit_w: 3680, meter: { simulated: { period_s: 1 } } }
        nodes:
          barn:
            neighbours: [house]
            resources:
              roof: { kind: pv, max_w: 4000 }
              big-store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 30000 }
          house:
            resources:
              gen: { kind: generator, max_w: 1000 }
              oven: { kind: load, max_w: 2000 }
        """;

    private TimeSpan now;

    /// <param name="retained">What an earlier run has left on the broker.</param>
    public Site(string fleetFile = Farm, Dictionary<string, byte[]>? retained = null)
    {
        var fleet = FleetFile.Parse(fleetFile, "fleet.yaml");
        Controller = new(fleet, fleet.HomeAssistant!, () => []);
        Retained = retained ?? [];
    }

    public HomeAssistantController Controller { get; }

    public Dictionary<string, byte[]> Retained { get; }

    public List<Publication> Sent { get; } = [];

    public IEnumerable<JsonObject> Configs =>
        Retained.Where(message => message.Key.EndsWith("/config", StringComparison.Ordinal)).Select(message => Parse(message.Value));

    public static JsonObject Parse(byte[] payload) => JsonNode.Parse(payload)!.AsObject();

    /// <summary>The house is offline, and the barn's roof gives 1000 W.</summary>
    public static FleetReport Report(double? storeWatts, double? gridWatts = null)
    {
        var offline = NodeStatus.Offline("It was stopped.", DateTimeOffset.UnixEpoch);
        var barn = offline with
        {
            State = NodeState.Dispatching,
            MeasuredW = 1000 + storeWatts,
            Resources =
            [
                new() { Name = "roof", Kind = ResourceKind.Pv, MeasuredW = 1000 },
                new() { Name = "big-store", Kind = ResourceKind.Battery, MeasuredW = storeWatts, SocPercent = 62.5 },
            ],
        };
        var status = new FleetStatus
        {
            Online = true,
            Entry = [],
            Time = DateTimeOffset.UnixEpoch,
            DemandW = 2500,
            DemandSource = DemandSource.Operator,
            DemandUntil = DateTimeOffset.UnixEpoch.AddHours(1),
            GridW = gridWatts,
        };
        return new(status, "my_farm", new Dictionary<string, NodeStatus> { ["barn"] = barn, ["house"] = offline });
    }

    public Site Connect()
    {
        Controller.Connected(now);
        Retained.ToList().ForEach(message => Controller.Receive(new(message.Key, message.Value, Retained: true)));
        Deliver();
        return this;
    }

    public void Receive(string topic, string payload)
    {
        Controller.Receive(new(topic, Encoding.UTF8.GetBytes(payload)));
        Deliver();
    }

    public void Run(FleetReport report, int seconds, int secondsApart = 1)
    {
        for (var second = 0; second < seconds; second += secondsApart)
        {
            Controller.Advance(report, now += TimeSpan.FromSeconds(secondsApart));
            Deliver();
        }
    }

    public double Counter(string device, string key) => (double)Controller.SaveCounters()[device]![key]!;

    private void Deliver()
    {
        for (var i = 0; i < Controller.Output.Count; i++)
        {
            var publication = Controller.Output[i];
            Sent.Add(publication);
            if (publication.IsRetained && publication.Payload.Length == 0)
            {
                Retained.Remove(publication.Topic);
            }
            else if (publication.IsRetained)
            {
                Retained[publication.Topic] = publication.Payload;
            }

            Controller.Receive(new(publication.Topic, publication.Payload, publication.IsRetained));
        }

        Controller.Output.Clear();
    }
}
