using System.CommandLine;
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
        Description = "The far end of the serial line. For a url, a port or address:port; by default the url's port on 127.0.0.1.",
    };

    private static readonly Option<string?> Resource = new("--resource") { Description = "Picks the converter, if the node has several." };
    private static readonly Option<string?> Models = new("--models") { Description = "The SunSpec models to have, such as 103,120,123." };
    private static readonly Option<double?> Cap = NumberOption.Real("--cap-percent", "%", 0, 100, "Give only this much of the rating.");
    private static readonly Option<double?> Delay = NumberOption.Seconds("--delay-s", 0, 3600, "Act on a reference this late.");
    private static readonly Option<double?> Ramp = NumberOption.Real("--ramp-w-per-s", "W/s", 0.001, Limits.Watts, "Move no faster.");
    private static readonly Option<double?> Deadband = NumberOption.Real("--deadband-w", "W", 0, Limits.Watts, "Ignore smaller changes.");
    private static readonly Option<double?> Sun = NumberOption.Real("--sun-w", "W", 0, Limits.Watts, "What PV has; by default its rating.");
    private static readonly Option<double?> Charge =
        NumberOption.Real("--soc-percent", "%", 0, 100, "A battery's charge; by default its initial_soc_percent, or 50.");

    private static readonly Option<double?> Frequency =
        NumberOption.Real("--frequency-hz", "Hz", 1, 1000, "The grid's frequency to report; by default none, or 50 over SunSpec.");

    public static Command Create()
    {
        var command = new Command("plant", "Be a simulated converter at the far end of a serial line, a Modbus connection or UDP.")
        {
            CommonOptions.Fleet, Id, Port, Resource, Models, Cap, Delay, Ramp, Deadband, Sun, Charge, Frequency,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var resources = ResourcesOf(parsed.LoadFleet().Node(parsed.GetRequiredValue(Id)), parsed.GetValue(Resource));
        var spec = Rig.SpecFor(resources[0].Converter, parsed.GetValue(Port));
        var rig = new Rig(spec, resources, TimeProvider.System) { Models = ModelsOf(parsed.GetValue(Models)) };
        rig.Plant.FrequencyHz = parsed.GetValue(Frequency);
        var quirks = new Quirks
        {
            Cap = parsed.GetValue(Cap) / 100 ?? Quirks.None.Cap,
            Delay = TimeSpan.FromSeconds(parsed.GetValue(Delay) ?? 0),
            RampWattsPerSecond = parsed.GetValue(Ramp) ?? Quirks.None.RampWattsPerSecond,
            DeadbandWatts = parsed.GetValue(Deadband) ?? 0,
            SunWatts = parsed.GetValue(Sun),
        };
        resources.ForEach(resource => rig.Plant.Use((plant, now) =>
        {
            plant.SetQuirks(now, resource.Name, quirks);
            plant.SetCharge(now, resource.Name, parsed.GetValue(Charge) ?? resource.InitialSocPercent ?? NodePlant.InitialSocPercent);
        }));

        var names = string.Join(", ", resources.Select(resource => resource.Name));
        var greeting = $"Playing {names} with {Terminal.Word(spec.Driver)} on {spec.Bus}.";
        var serving = rig.RunAsync(() => parsed.Note(greeting), stop);
        var printed = "";
        while (await Task.WhenAny(serving, Task.Delay(PrintPeriod, TimeProvider.System, CancellationToken.None)) != serving)
        {
            var state = string.Join("; ", resources.Select(resource => StateOf(rig.Plant, resource.Name)));
            if (state != printed)
            {
                printed = state;
                await parsed.InvocationConfiguration.Output.WriteLineAsync(state);
            }
        }

        await serving;
    }

    private static string StateOf(RealTimePlant realTimePlant, string resource) => realTimePlant.Use((plant, now) =>
    {
        var reading = plant.Read(now, resource);
        var charge = reading.SocPercent is { } percent ? $", {percent:0.0} % charged" : "";
        return $"{resource} {Terminal.Watts(reading.MeasuredWatts)}{charge}{(plant.IsSafe(now, resource) ? ", safe state" : "")}";
    });

    /// <summary>The resources on one line or connection: the only one, or that of the chosen resource.</summary>
    private static List<ResourceSpec> ResourcesOf(NodeSpec node, string? chosen)
    {
        var buses = node.Resources.Where(resource => resource.IsControlled).GroupBy(resource => resource.Converter.Bus).ToList();
        var fitting = buses.FindAll(
            bus => chosen is null ? bus.Key is not null || buses.Count == 1 : bus.Any(resource => resource.Name == chosen));
        return fitting is [var only] ? [.. only] : throw new BadInputException(buses.Count == 0
            ? $"Node '{node.Id}' has no resource with a converter."
            : $"Pick a converter of '{node.Id}' with --resource and one of: {string.Join(", ", buses.Select(bus => bus.First().Name))}.");
    }

    private static IReadOnlyCollection<int> ModelsOf(string? list) => list?.Split(',', StringSplitOptions.TrimEntries)
        .Select(text => int.TryParse(text, out var id) && Rig.KnownModels.Contains(id)
            ? id
            : throw new BadInputException($"--models has {Spelling.Quote(text)}. The plant knows {string.Join(',', Rig.KnownModels)}."))
        .ToList() ?? Rig.KnownModels;
}
