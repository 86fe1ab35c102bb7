using System.CommandLine;
using Apportion.Hosting;
using Apportion.Web;

namespace Apportion.Cli.OpenAdr;

/// <summary><c>apportion vtn</c></summary>
internal static class VtnCommand
{
    private const int DefaultPort = 8090;

    public static Command Create()
    {
        var command = new Command("vtn", $"Stand in for a utility's OpenADR 3 server, on loopback port {DefaultPort} unless told.")
        {
            CommonOptions.HttpPort, ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction((parsed, cancel) =>
        {
            var server = new WebServer(new HttpSettings(parsed.GetValue(CommonOptions.HttpPort) ?? DefaultPort));
            return ServiceHost.RunAsync(parsed, server, context => new StandInVtn(context), cancel);
        });
        return command;
    }
}
