using System.CommandLine;
using Apportion.Aggregator.Playing;
using Apportion.Contracts;
using Apportion.Hosting;
using Apportion.Web;

namespace Apportion.Aggregator;

public static class AggregatorCommand
{
    public static Command Create()
    {
        var signal = new SignalOptions();
        var replay = new Option<bool>("--replay") { Description = "Play the signal afresh, even if it is over." }.WithoutVariable();
        var instance = new Option<string?>("--instance")
        {
            Description = "Its name among the fleet's aggregators; drawn once for each data folder unless given.",
            HelpName = "name",
        };
        var command = new Command("aggregator", "Take demands, lease them to the entry nodes, and report the fleet.")
        {
            CommonOptions.Fleet, CommonOptions.Data, CommonOptions.Broker, CommonOptions.HttpPort, CommonOptions.HttpHost,
            ConsoleLogging.Level, ConsoleLogging.Format,
        };
        signal.AddTo(command);
        command.Options.Add(replay);
        command.Options.Add(instance);
        command.SetAction((parsed, cancel) =>
        {
            var fleet = parsed.LoadFleet();
            fleet = fleet with { Demand = signal.Read(parsed, fleet.Demand) };
            var play = !parsed.GetValue(replay) ? null
                : fleet.Demand is not null ? new PlayOptions(Replay: true)
                : throw new BadInputException("--replay needs a signal. Name its file with --signal.");
            var name = parsed.GetValue(instance);
            if (name is not null && !Names.IsValid(name))
            {
                throw new BadInputException($"--instance takes a name of up to {Limits.NameLength} letters, digits, '-' and '_'.");
            }

            var (broker, data) = (parsed.BrokerOr(fleet.Broker), parsed.DataDirectory());
            return ServiceHost.RunAsync(
                parsed, WebServer.For(parsed.Http()), context => new AggregatorService(fleet, broker, data, context, play, name), cancel);
        });
        return command;
    }
}
