using System.CommandLine;
using Apportion.Hosting;

namespace Apportion.Aggregator;

public static class AggregatorCommand
{
    public static Command Create()
    {
        var command = new Command("aggregator", "Take demands, lend them to the entry nodes, and report the fleet.")
        {
            CommonOptions.Fleet, CommonOptions.Data, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost,
        };
        command.SetAction((parsed, cancel) =>
        {
            var fleet = parsed.LoadFleet();
            var (broker, data) = (parsed.BrokerOr(fleet.Broker), parsed.DataDirectory());
            return ServiceHost.RunAsync(parsed.Http(), context => new AggregatorService(fleet, broker, data, context), cancel);
        });
        return command;
    }
}
