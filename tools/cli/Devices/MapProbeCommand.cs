using System.CommandLine;
using Apportion.Cli.Check;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Text;
using Apportion.Converters.Mapped;
using Apportion.Converters.Readings;
using Apportion.Hosting;

namespace Apportion.Cli.Devices;

/// <summary>What <c>probe --map</c> found, and its JSON.</summary>
/// <param name="Read">The value of each reading, or null.</param>
/// <param name="Problems">Why each null is one.</param>
/// <param name="WouldWrite">Each list of writes, for a reference of <paramref name="ReferenceW"/> either way.</param>
internal sealed record MapProbeReport(
    IReadOnlyDictionary<string, double?> Read,
    IReadOnlyDictionary<string, string> Problems,
    double ReferenceW,
    IReadOnlyDictionary<string, string[]> WouldWrite,
    string WhenNodeDies);

/// <summary>The part of <c>probe</c> that reads a device through a map, and shows what it would write.</summary>
internal static class MapProbeCommand
{
    private const double DefaultWatts = 500;

    public static Option<string?> Map { get; } = new("--map")
    {
        Description = $"Read the device through this map file, or one of: {string.Join(", ", MapFile.Shipped)}.",
    };

    public static Option<string[]> Parameter { get; } = new("--param") { Description = "NAME=VALUE, for each parameter of the map." };

    public static Option<double?> Watts { get; } =
        NumberOption.Real("--watts", "watts", 1, Limits.Watts, $"The reference whose writes are shown; {DefaultWatts} unless given.");

    /// <exception cref="BadInputException">A flag that goes with <c>--map</c> is given without it.</exception>
    public static bool IsAsked(ParseResult parsed)
    {
        var isAsked = parsed.GetValue(Map) is not null;
        return isAsked || (parsed.GetResult(Parameter) ?? parsed.GetResult(Watts)) is not { Implicit: false } stray
            ? isAsked
            : throw new BadInputException($"{stray.Option.Name} goes with --map. Add that, or remove it.");
    }

    /// <param name="address">The keys of the converter that say where the device is.</param>
    /// <exception cref="OperationFailedException">A reading is unknown. All that was found has been printed.</exception>
    public static async Task RunAsync(ParseResult parsed, Dictionary<string, string> address, CancellationToken cancel)
    {
        var spec = MapFile.Load(new Dictionary<string, string>(address) { ["map"] = parsed.GetValue(Map)! }, ParametersOf(parsed));
        var map = spec.Settings as DeviceMap
            ?? throw new BadInputException("The map is for a driver that takes none. Give it 'driver: modbus', 'mqtt' or 'http'.");
        var client = new ConnectionSettings(BrokerSpec.Local, ClientIds.Of("probe", $"{Environment.ProcessId}"));
        var values = await MapProbe.ReadAsync(spec, client, TimeProvider.System, cancel);
        var watts = parsed.GetValue(Watts) ?? DefaultWatts;
        var report = new MapProbeReport(
            values.ToDictionary(pair => pair.Key, pair => pair.Value.Number),
            values.Where(pair => pair.Value.State != ReadingState.Known).ToDictionary(pair => pair.Key, pair => pair.Value.Problem!),
            watts,
            WritesOf(map, watts),
            NodeLossNotes.Describe(spec));
        parsed.Print(report, Describe(report, map));
        if (report.Problems.Count > 0)
        {
            throw new OperationFailedException($"Not read: {string.Join(", ", report.Problems.Keys)}. {report.Problems.Values.First()}");
        }
    }

    private static Dictionary<string, string> ParametersOf(ParseResult parsed)
    {
        Dictionary<string, string> parameters = [];
        foreach (var text in parsed.GetValue(Parameter) ?? [])
        {
            if (text.Split('=', 2) is not [var name, var value] || !parameters.TryAdd(name, value))
            {
                throw new BadInputException($"--param has {Spelling.Quote(text)}. Give each parameter once, as NAME=VALUE.");
            }
        }

        return parameters;
    }

    private static Dictionary<string, string[]> WritesOf(DeviceMap map, double watts)
    {
        (string Name, IReadOnlyList<WriteStep> Steps, double Watts)[] lists =
        [
            ("start", map.Start, 0),
            ("discharge", map.Discharge, watts),
            ("charge", map.Charge, -watts),
            ("zero", map.Zero, 0),
            ("stop", map.Stop, 0),
        ];
        return lists.Where(list => list.Steps.Count > 0)
            .ToDictionary(list => list.Name, list => WritesOf(list.Steps, new(list.Watts, map.RatedWatts ?? watts)));

        static string[] WritesOf(IEnumerable<WriteStep> steps, DeviceReference reference) =>
            [.. steps.Select(step => step.Describe(reference) + (step.Misfit(reference) is null ? "" : " (clamped)"))];
    }

    private static string Describe(MapProbeReport report, DeviceMap map)
    {
        var read = report.Read
            .Select(pair => (string[])[pair.Key, ValueOf(pair.Key, pair.Value) ?? $"unknown. {report.Problems[pair.Key]}"]);
        var writes = report.WouldWrite
            .SelectMany(list => list.Value.Select((write, index) => (string[])[index == 0 ? list.Key : "", write]));
        var usesRating = map.RatedWatts is null && map.Writes.Any(step => step.Value?.Kind == WriteValueKind.Percent);
        string?[] lines =
        [
            report.Read.Count == 0 ? "The map reads nothing." : Terminal.Columns([.. read]),
            "",
            $"Nothing was written. For {Terminal.Watts(report.ReferenceW)}{(usesRating ? ", taken as 100 %," : "")} a node would write:",
            Terminal.Columns([.. writes]),
            "",
            $"When its node dies, it {report.WhenNodeDies}.",
            map.IsTriedOnHardware ? null : "The map has not been tried on hardware. Compare the values and signs with the device's own.",
        ];
        return string.Join('\n', lines.OfType<string>());
    }

    private static string? ValueOf(string key, double? value) => (key, value) switch
    {
        (_, null) => null,
        ("power", _) => $"{Terminal.Watts(value)} (+ is towards the grid)",
        ("available", _) => Terminal.Watts(value),
        ("frequency_hz", _) => $"{value:0.###} Hz",
        _ => $"{value:0.##}",
    };
}
