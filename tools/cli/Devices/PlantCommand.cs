using System.CommandLine;
using System.Net;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Converters.Rigs;
using Apportion.Hosting;
using Apportion.Plant;

namespace Apportion.Cli.Devices;

/// <summary>Stands in for a node's converter, speaking the protocol that the fleet file gives it.</summary>
internal static class PlantCommand
{
    private static readonly TimeSpan PrintPeriod = TimeSpan.FromSeconds(1);

    private static readonly Option<string> Id = new("--id") { Description = "The node whose converter this is.", Required = true };
    private static readonly Option<string?> Port = new("--port")
    {
        Description = "The far end of the serial line. For Modbus TCP a port or address:port; by default the url's port on 127.0.0.1.",
    };

    private static readonly Option<string?> Resource = new("--resource") { Description = "Picks the converter, if the node has several." };
    private static readonly Option<string?> Models = new("--models") { Description = "The SunSpec models to have, such as 103,120,123." };
    private static readonly Option<double?> Cap = NumberOption.Between("--cap-percent", "Deliver at most this much of the rating.", 0, 100);
    private static readonly Option<double?> Delay = NumberOption.Between("--delay-s", "Act on a reference this late.", 0, 3600);
    private static readonly Option<double?> Ramp = NumberOption.Between("--ramp-w-per-s", "Move no faster than this.", 0.001, Limits.Watts);
    private static readonly Option<double?> Deadband = NumberOption.Between("--deadband-w", "Ignore smaller changes.", 0, Limits.Watts);
    private static readonly Option<double?> Sun = NumberOption.Between("--sun-w", "What PV can give; its rating unless given.", 0, Limits.Watts);
    private static readonly Option<double?> Charge = NumberOption.Between("--soc-percent", "A battery's first charge; 50 unless given.", 0, 100);

    public static Command Create()
    {
        var command = new Command("plant", "Be a simulated converter at the far end of a serial line or a Modbus connection.")
        {
            CommonOptions.Fleet, Id, Port, Resource, Models, Cap, Delay, Ramp, Deadband, Sun, Charge,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var resources = ResourcesOf(parsed.LoadFleet().Node(parsed.GetRequiredValue(Id)), parsed.GetValue(Resource));
        var spec = FarEndOf(resources[0].Converter, parsed.GetValue(Port));
        var rig = new Rig(spec, resources, TimeProvider.System) { Models = ModelsOf(parsed.GetValue(Models)) };
        var quirks = new Quirks
        {
            Cap = parsed.GetValue(Cap) / 100 ?? Quirks.None.Cap,
            Delay = TimeSpan.FromSeconds(parsed.GetValue(Delay) ?? 0),
            RampWattsPerSecond = parsed.GetValue(Ramp) ?? Quirks.None.RampWattsPerSecond,
            DeadbandWatts = parsed.GetValue(Deadband) ?? 0,
            SunWatts = parsed.GetValue(Sun),
        };
        resources.ForEach(resource => rig.Bench.Use((plant, now) =>
        {
            plant.SetQuirks(now, resource.Name, quirks);
            plant.SetCharge(now, resource.Name, parsed.GetValue(Charge) ?? NodePlant.FirstSocPercent);
        }));

        var names = string.Join(", ", resources.Select(resource => resource.Name));
        var serving = rig.RunAsync(() => parsed.Note($"Playing {names} with {spec.Driver.ToString().ToLowerInvariant()} on {spec.Bus}."), stop);
        var printed = "";
        while (await Task.WhenAny(serving, Task.Delay(PrintPeriod, TimeProvider.System, CancellationToken.None)) != serving)
        {
            if (string.Join("; ", resources.Select(resource => StateOf(rig.Bench, resource.Name))) is var state && state != printed)
            {
                await parsed.InvocationConfiguration.Output.WriteLineAsync(printed = state);
            }
        }

        await serving;
    }

    private static string StateOf(Bench bench, string resource) => bench.Use((plant, now) =>
    {
        var reading = plant.Read(now, resource);
        var charge = reading.SocPercent is { } percent ? $", {percent:0.0} % charged" : "";
        return $"{resource} {Terminal.Watts(reading.MeasuredWatts)}{charge}{(plant.IsSafe(now, resource) ? ", safe state" : "")}";
    });

    /// <summary>All that hangs on one line or connection.</summary>
    private static List<ResourceSpec> ResourcesOf(NodeSpec node, string? chosen)
    {
        var buses = node.Resources.Where(resource => resource.IsControlled).GroupBy(resource => resource.Converter.Bus).ToList();
        var fitting = buses.FindAll(bus => chosen is null ? bus.Key is not null || buses.Count == 1 : bus.Any(resource => resource.Name == chosen));
        return fitting is [var only] ? [.. only] : throw new BadInputException(buses.Count == 0
            ? $"Node '{node.Id}' has no resource with a converter."
            : $"Say which converter of node '{node.Id}' to play, with --resource and one of: {string.Join(", ", buses.Select(bus => bus.First().Name))}.");
    }

    private static ConverterSpec FarEndOf(ConverterSpec converter, string? port)
    {
        if (converter.Driver == DriverKind.Sunspec && (port ?? (converter.Host is null ? null : $"{converter.TcpPort}")) is { } text
            && IPEndPoint.TryParse(text.All(char.IsAsciiDigit) ? $"{IPAddress.Loopback}:{text}" : text, out var end) && end.Port > 0)
        {
            return converter with { Port = null, Host = end.Address.ToString(), TcpPort = end.Port };
        }

        return string.IsNullOrWhiteSpace(port)
            ? throw new BadInputException("Name the far end of the serial line with --port, as in --port /dev/ttyUSB1.")
            : converter with { Driver = converter.Driver == DriverKind.Simulated ? DriverKind.Line : converter.Driver, Port = port, Host = null };
    }

    private static IReadOnlyCollection<int> ModelsOf(string? list) => list?.Split(',', StringSplitOptions.TrimEntries)
        .Select(text => int.TryParse(text, out var id) && Rig.KnownModels.Contains(id)
            ? id
            : throw new BadInputException($"--models has {Spelling.Quote(text)}. The plant knows {string.Join(',', Rig.KnownModels)}."))
        .ToList() ?? Rig.KnownModels;
}
