using System.Text.Json.Nodes;
using Apportion.Cli.Fleets;
using Apportion.Cli.Reproducing;
using Apportion.Cli.Simulating;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Rigs;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>The fields that commands print with <c>--json</c>. Those of a running fleet are payloads, or the answers of routes.</summary>
public sealed class OutputTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Every_released_field_of_a_commands_JSON_is_still_there()
    {
        var chain = folder.Write("chain.yaml", """
            fleet: f
            nodes:
              a: { resources: { gen: { kind: generator, max_w: 1500 } } }
              b: { neighbours: [a, c] }
              c:
            """);
        var signal = folder.Write("signal.csv", "seconds,signal\n0,0.1\n2,0.5\n4,0.3");
        (string Command, JsonNode Json)[] outputs =
        [
            ("init", await Tool.JsonAsync("init", folder["new.yaml"])),
            ("check", await Tool.JsonAsync("check", "--fleet", chain)),
            ("simulate", await Tool.JsonAsync("simulate", "--fleet", chain, "--signal", signal, "--scale-w", "1000")),
            ("simulate --seeds", await Tool.JsonAsync("simulate", "--seeds", "1", "--solver", "sweep")),
            ("simulate --printed", await Tool.JsonAsync("simulate", "--fleet", chain, "--printed", "--seeds", "2")),
            ("simulate --fleet --seeds", await RepeatedAsync(chain)),
            ("reproduce", Reproduced()),
            ("profile", await Tool.JsonAsync("profile", signal)),
            ("probe", await ProbeAsync()),
        ];

        Released.AssertFrozen("outputs.txt", outputs.SelectMany(output => Paths(output.Json, $"{output.Command} ")).Distinct());
    }

    /// <summary>The experiments take too long to run for their names alone, so a few seconds stand in for the day.</summary>
    private static JsonNode Reproduced()
    {
        var day = new Experiment(new(PaperFleet.Load(), Seed: 1) { Duration = TimeSpan.FromSeconds(5) }).Run(_ => { });
        var misses = new Misses(0, 0, 0);
        return JsonNode.Parse(Terminal.ToJson(new Comparison(0, 0, day, 0, 0, 0, [new(0, misses, misses)])))!;
    }

    /// <summary>Each of its runs has the fields of a single one.</summary>
    private static async Task<JsonNode> RepeatedAsync(string fleet)
    {
        var json = await Tool.JsonAsync("simulate", "--fleet", fleet, "--seeds", "1", "--duration", "1");
        json["runs"]!.AsArray().Clear();
        return json;
    }

    private static async Task<JsonNode> ProbeAsync()
    {
        var device = new ConverterSpec { Driver = DriverKind.Sunspec, Host = "127.0.0.1", TcpPort = Ports.Free() };
        var roof = new ResourceSpec { Name = "roof", Kind = ResourceKind.Pv, MaxWatts = 1000, Converter = device };
        using var stop = new CancellationTokenSource();
        var ready = new TaskCompletionSource();
        var serving = new Rig(device, [roof], TimeProvider.System) { Models = [123] }.RunAsync(ready.SetResult, stop.Token);
        try
        {
            await Task.WhenAny(ready.Task, serving);
            return await Tool.JsonAsync("probe", $"{device}");
        }
        finally
        {
            await stop.CancelAsync();
            await serving;
        }
    }

    private static IEnumerable<string> Paths(JsonNode? json, string path) => json switch
    {
        // Its keys are the user's own names.
        JsonObject { Count: > 0 } named when path.EndsWith(".resources", StringComparison.Ordinal) => Paths(named[0], $"{path}.*"),
        JsonObject fields => fields.SelectMany(field => Paths(field.Value, $"{path}.{field.Key}")),
        JsonArray and [JsonObject first, ..] => Paths(first, $"{path}[]"),
        JsonArray => [$"{path}[]"],
        _ => [path],
    };
}
