using System.CommandLine;
using System.Net;
using Apportion.Brokers.Relay;
using Apportion.Contracts;
using Apportion.Hosting;

namespace Apportion.Cli.Mesh;

/// <summary><c>apportion relay</c></summary>
internal static class RelayCommand
{
    private static readonly Option<int> FirstPort = new("--first-port")
    {
        Description = "The port given to 'mesh --relay'. Each direction of each link takes one from there on.",
        HelpName = "port",
        Required = true,
    };

    private static readonly Option<string?> Listen =
        new("--listen") { Description = "The address that bridges dial; 127.0.0.1 unless given.", HelpName = "address" };

    public static Command Create()
    {
        var command = new Command("relay", "Delay and cut the bridges of a Mosquitto mesh, as 'faults' and faults/set say.")
        {
            CommonOptions.Fleet, FirstPort, Listen, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost,
            ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction((parsed, cancel) =>
        {
            var fleet = parsed.LoadFleet();
            var routes = RelayRoute.Of(fleet, parsed.GetValue(FirstPort)) is [_, ..] some
                ? some
                : throw new BadInputException("No two neighbours have brokers of their own, so there is no bridge to relay.");
            var address = IPAddress.TryParse(parsed.GetValue(Listen) ?? "127.0.0.1", out var given)
                ? given
                : throw new BadInputException("--listen takes an IP address, such as 0.0.0.0.");
            var site = parsed.BrokerOr(fleet.Broker);
            return ServiceHost.RunAsync(
                parsed, StatusServer.For(parsed.Http()), context => new RelayService(fleet, routes, address, site, context), cancel);
        });
        return command;
    }
}
