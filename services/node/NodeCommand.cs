using System.CommandLine;
using Apportion.Hosting;

namespace Apportion.Node;

public static class NodeCommand
{
    public static Command Create()
    {
        var id = new Option<string>("--id") { Description = "Which node of the fleet file this is.", Required = true };
        var command = new Command("node", "Run one node: agree a share with its neighbours and write it to its converters.")
        {
            CommonOptions.Fleet, id, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost,
            ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction((parsed, cancel) =>
        {
            var fleet = parsed.LoadFleet();
            var node = fleet.Node(parsed.GetRequiredValue(id));
            var broker = parsed.BrokerOr(node.Broker ?? fleet.Broker);
            return ServiceHost.RunAsync(
                parsed, StatusServer.For(parsed.Http()), context => new NodeService(fleet, node, broker, context), cancel);
        });
        return command;
    }
}
