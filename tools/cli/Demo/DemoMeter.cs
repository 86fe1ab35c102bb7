using System.Collections.Concurrent;
using Apportion.Cli.Fleets;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Cli.Demo;

/// <summary>The demo's grid meter. It reads what the nodes say that they give, less a load of which they know nothing.</summary>
/// <param name="deliver">Takes each reading, with the meter's own sign.</param>
internal sealed class DemoMeter(Fleet fleet, MeterSpec meter, double speed, Action<double> deliver, ServiceContext context) : Service
{
    private readonly SiteLoad load = SiteLoad.Of(fleet);
    private readonly Topics topics = new(fleet.Name);
    private readonly ConcurrentDictionary<string, double> wattsByNode = new(fleet.Nodes.Select(node => KeyValuePair.Create(node.Id, 0.0)));
    private readonly Random noise = new(Seed: 1);

    public override string Name => "meter";

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var settings = new ConnectionSettings(fleet.Broker, $"apportion.{fleet.Name}.demo-meter")
        {
            Subscriptions = [topics.NodeStatus(Topics.Any)],
            Received = Hear,
        };
        await using var connection = new BrokerConnection(settings, context.Logs.CreateLogger(Name), context.Time);
        using var timer = new PeriodicTimer(meter.Simulated.Period, context.Time);
        var started = context.Time.GetTimestamp();
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var gridWatts = wattsByNode.Values.Sum() - load.WattsAt(context.Time.GetElapsedTime(started), speed);
            var noiseWatts = meter.Simulated.NoiseWatts * ((2 * noise.NextDouble()) - 1);

            // The delay may be longer than the period, so the next reading does not wait for this one.
            _ = DeliverLateAsync(meter.ToExportWatts(gridWatts + noiseWatts), stoppingToken);
        }
    }

    private async Task DeliverLateAsync(double watts, CancellationToken cancel)
    {
        await Task.Delay(meter.Simulated.Delay, context.Time, cancel);
        deliver(watts);
    }

    /// <summary>A stopped node has no resources in its status, and its simulated plant has ended with it.</summary>
    private void Hear(Incoming message)
    {
        var node = topics.Parse(message.Topic).Node;
        if (wattsByNode.ContainsKey(node) && Json.TryDecode<NodeStatus>(message.Payload, out var status))
        {
            wattsByNode[node] = status.Resources.Sum(resource => resource.MeasuredW ?? resource.ReferenceW);
        }
    }
}
