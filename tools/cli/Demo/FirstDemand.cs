using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;

namespace Apportion.Cli.Demo;

/// <summary>Asks for the demo's first demand as any user would, as soon as the aggregator is there to hear it.</summary>
internal sealed class FirstDemand(Fleet fleet, double watts, ServiceContext context) : Service
{
    private static readonly TimeSpan Lasts = TimeSpan.FromDays(1);

    public override string Name => "first-demand";

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var topics = new Topics(fleet.Name);
        var aggregatorOnline = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var settings = new ConnectionSettings(fleet.Broker, ClientIds.Of(fleet.Name, "demo"))
        {
            Subscriptions = [topics.FleetStatus],
            Received = message =>
            {
                if (Json.TryDecode<FleetStatus>(message.Payload, out var status) && status.Online)
                {
                    aggregatorOnline.TrySetResult();
                }
            },
        };
        await using var connection = new BrokerConnection(settings, context.Logs.CreateLogger(Name), context.Time);
        await aggregatorOnline.Task.WaitAsync(stoppingToken);
        connection.Publish(new(topics.DemandSet, new DemandRequest(watts, Duration: Lasts).Encode(), Delivery.Queued));
        await connection.StopAsync(TimeSpan.FromSeconds(10));
    }
}
