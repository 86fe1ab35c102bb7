using System.CommandLine;
using Apportion.Contracts;
using Apportion.Contracts.Text;
using Apportion.Hosting;

namespace Apportion.PvProfile;

public static class PvProfileCommand
{
    public static Command Create()
    {
        var speed = new Option<string?>("--speed")
        {
            Description = "Play each profile from its start at this many times real time. Without it, profiles follow the clock.",
            HelpName = "x",
        };
        var command = new Command("pv-profile", "Publish what each PV array has available and each load draws.")
        {
            CommonOptions.Fleet, speed, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost,
            ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction((parsed, cancel) =>
        {
            var (fleet, times) = (parsed.LoadFleet(), Speed(parsed.GetValue(speed)));
            return ServiceHost.RunAsync(
                parsed,
                StatusServer.For(parsed.Http()),
                context => new PvProfileService(fleet, parsed.BrokerOr(fleet.Broker), times, context),
                cancel);
        });
        return command;
    }

    private static double? Speed(string? text) =>
        text is null ? null
        : Quantity.TryParseNumber(text, out var speed, out _) && speed is > 0 and <= PvProfileService.MaxSpeed ? speed
        : throw new BadInputException($"--speed takes a number above 0 and up to {PvProfileService.MaxSpeed}, not {Spelling.Quote(text)}.");
}
