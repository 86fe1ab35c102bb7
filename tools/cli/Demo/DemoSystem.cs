using Apportion.Aggregator;
using Apportion.Brokers;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Historian;
using Apportion.Hosting;
using Apportion.Node;
using Apportion.PvProfile;
using Apportion.Web;

namespace Apportion.Cli.Demo;

/// <param name="DataDirectory">Null keeps nothing, so that a demo never mixes into a real fleet's history.</param>
internal sealed record DemoSettings(Fleet Fleet, int MqttPort, HttpSettings Http, string? DataDirectory, double Speed);

/// <summary>A broker and every service of a fleet, behind one HTTP port.</summary>
internal sealed class DemoSystem : IAsyncDisposable
{
    private readonly EmbeddedBroker broker;
    private DirectoryInfo? scratch;
    private HistorianService? historian;
    private AggregatorService? aggregator;
    private ServiceHost? host;

    private DemoSystem(EmbeddedBroker broker) => this.broker = broker;

    public BrokerSpec Broker => broker.Address;

    public ServiceHost Host => host!;

    public Task<FleetReport> ReportAsync() => aggregator!.ReportAsync();

    public static async Task<DemoSystem> StartAsync(DemoSettings settings, ServiceContext context, double? demandWatts)
    {
        var fleet = settings.Fleet with { Faults = [.. settings.Fleet.Faults, .. DemoOutages.Cuts(settings.Fleet)] };
        var demo = new DemoSystem(
            await EmbeddedBroker.StartAsync(fleet, settings.MqttPort, context.Time, context.Logs.CreateLogger("broker")));
        try
        {
            demo.host = await ServiceHost.StartAsync(context, new WebServer(settings.Http), demo.Services(settings, context, demandWatts));
            return demo;
        }
        catch
        {
            await demo.DisposeAsync();
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await (host?.DisposeAsync() ?? ValueTask.CompletedTask);
        historian?.Dispose();
        aggregator?.Dispose();
        await broker.DisposeAsync();
        scratch?.Delete(recursive: true);
    }

    private List<Service> Services(DemoSettings settings, ServiceContext context, double? demandWatts)
    {
        var fleet = DemoFleet.Of(settings.Fleet, Broker);
        var data = settings.DataDirectory ?? (scratch = Directory.CreateTempSubdirectory("apportion-demo-")).FullName;
        var profiles = new PvProfileService(fleet, Broker, settings.Speed, context);
        var nodes = fleet.Nodes.ToDictionary(
            node => node.Id,
            node => new StoppableService(() =>
                new NodeService(fleet, DemoFleet.AtSpeed(node, settings.Speed), Broker, context) { LogsFirstFallback = false }));
        historian = new(fleet, HistorianSettings.In(data, fleet), context);
        aggregator = new(fleet, Broker, data, context, new(Replay: fleet.Demand is not null, settings.Speed));
        List<Service> services = [historian, aggregator, profiles, .. nodes.Values, new DemoControls(fleet, nodes, broker.Faults)];
        services.Add(new DemoOutages(fleet, nodes, broker.Faults, context.Time));
        if (fleet.Grid.Meter is { } meter)
        {
            services.Add(new DemoMeter(fleet, meter, settings.Speed, aggregator.MeterRead, context));
        }

        if (demandWatts is { } watts)
        {
            services.Add(new FirstDemand(fleet, watts, context));
        }

        return services;
    }
}
