using System.CommandLine;
using Apportion.Cli.Fleets;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Hosting;
using Apportion.PvProfile;
using Microsoft.Extensions.Logging;

namespace Apportion.Cli.Demo;

/// <summary>The whole system in one process, talking real MQTT over loopback.</summary>
internal static class DemoCommand
{
    private const double PaperDemandWatts = 7000;

    /// <summary>The paper's eight hours in two minutes.</summary>
    private const double UsualSpeed = 240;
    private const double PaperDaySeconds = 8 * 3600 / UsualSpeed;

    private static readonly Option<int?> MqttPort =
        CommonOptions.Port("--mqtt-port", "The port of the built-in broker; 1883 unless given.");

    private static readonly Option<double?> Speed = NumberOption.Real(
        "--speed", "x", 0.001, PvProfileService.MaxSpeed,
        $"Play at this many times real time: {UsualSpeed}, or 1 if the fleet has a demand or a real converter.");

    private static readonly Option<double?> Duration = NumberOption.Seconds(
        "--duration", 0.1, 1e6, $"Stop after this much real time; else at Ctrl-C, or with --json after {PaperDaySeconds} s.");

    private static readonly Option<double?> Demand = NumberOption.Watts(
        "--demand-w", $"The demand to begin with: {PaperDemandWatts} W for the paper's fleet, and none for another, unless given.");

    private static readonly Option<string?> Data = new("--data")
    {
        Description = "Where to keep the history and the running demand. Nothing is kept unless given.",
        HelpName = "dir",
    };

    public static Command Create()
    {
        var command = new Command("demo", "Run a whole fleet in this process, with a dashboard; the paper's fleet unless one is given.")
        {
            CommonOptions.Fleet, MqttPort, CommonOptions.HttpPort, CommonOptions.HttpHost, Data,
            Speed, Duration, Demand, CommonOptions.Json, ConsoleLogging.Level, ConsoleLogging.Format,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task<int> RunAsync(ParseResult parsed, CancellationToken cancel)
    {
        var (fleetFile, json) = (parsed.GetValue(CommonOptions.Fleet), parsed.GetValue(CommonOptions.Json));
        var fleet = fleetFile is null ? PaperFleet.Load() : parsed.LoadFleet();
        var settings = new DemoSettings(
            fleet,
            parsed.GetValue(MqttPort) ?? DemoPorts.Usual(fleet.Broker, parsed.Note),
            parsed.Http(parsed.GetValue(CommonOptions.HttpPort) ?? DemoPorts.UsualHttp(parsed.Note))!,
            parsed.GetValue(Data) is { } data ? CommonOptions.MakeDataDirectory(data) : null,
            parsed.GetValue(Speed) ?? (fleet.Demand is null && NodesWithRealConverters(fleet) == 0 ? UsualSpeed : 1));
        var demand = parsed.GetValue(Demand) ?? (fleetFile is null ? PaperDemandWatts : null);
        var seconds = parsed.GetValue(Duration) ?? (json ? PaperDaySeconds : null);

        using var display = new DemoDisplay(parsed.InvocationConfiguration, silent: json);
        using var logs = ConsoleLogging.Create(parsed, LogLevel.Warning, display.LogReplacement);

        // A failure ends the table, so it goes to the console even where other entries do not.
        using var console = ConsoleLogging.Create(parsed, LogLevel.Warning);
        return await ConsoleLogging.LogFailureAsync(parsed, console, async () =>
        {
            await using var demo = await DemoSystem.StartAsync(settings, new(logs, TimeProvider.System), demand);
            await using var stopOnCancel = cancel.Register(demo.Host.Stop);
            Welcome(demo, settings, fleetFile).ForEach(parsed.Note);

            var duration = seconds is null ? TimeSpan.MaxValue : TimeSpan.FromSeconds(seconds.Value);
            var last = await display.ShowAsync(demo.ReportAsync, duration, logs.CreateLogger("demo"), demo.Host.Stopping);
            demo.Host.Stop();
            await demo.Host.Completion;
            if (json)
            {
                parsed.Print(last ?? throw new OperationCanceledException(), "");
            }
        });
    }

    private static int NodesWithRealConverters(Fleet fleet) =>
        fleet.Nodes.Count(node => node.Resources.Any(resource => !resource.Converter.Traits.IsSimulated));

    private static List<string> Welcome(DemoSystem demo, DemoSettings settings, string? fleetFile)
    {
        var fleet = settings.Fleet;
        var real = NodesWithRealConverters(fleet);
        var url = new UriBuilder(demo.Host.Url!);
        url.Host = url.Host is "0.0.0.0" or "[::]" ? "127.0.0.1" : url.Host;
        return
        [
            fleetFile is null
                ? "The six nodes of Patel et al. (arXiv:1708.06414). Its text gives only a diameter of 3, so this is a ring of six."
                : $"Fleet '{fleet.Name}', {Plural.Of(fleet.Nodes.Count, "node")}, all on the built-in broker.",
            real == 0 ? "The converters are simulated." : $"The converters of {Plural.Of(real, "node")} are REAL, and will be driven.",
            .. fleet.Grid.Meter is null ? Array.Empty<string>() : ["The meter is simulated, so limits hold only for the simulated load."],
            settings.Speed == 1
                ? "Profiles play in real time. Ctrl-C stops the demo."
                : $"Profiles play at {settings.Speed} times real time, and simulated batteries fill as fast. Ctrl-C stops the demo.",
            "",
            $"  Dashboard       {url.Uri}",
            $"  Send a demand   mosquitto_pub -h {demo.Broker.Host} -p {demo.Broker.Port} -t apportion/{fleet.Name}/demand/set -m 5000",
            $"             or   curl -X PUT -d '5 kW' {url.Uri}api/demand",
            $"             or   apportion demand 5kW --broker {demo.Broker}{(fleetFile is null ? "" : $" --fleet {fleetFile}")}",
            "",
        ];
    }
}
