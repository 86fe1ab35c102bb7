using System.Text.Json.Nodes;
using Apportion.Hosting;
using Apportion.Testing;

namespace Apportion.Cli.Tests;

/// <summary>Runs a command line as <c>Main</c> does, in this process.</summary>
internal static class Tool
{
    public static string PaperFleet { get; } = Path.Combine(Repository.Root, "examples", "paper", "fleet.yaml");

    public static async Task<Outcome> RunAsync(params string[] args)
    {
        using StringWriter output = new(), error = new();
        var exitCode = await CommandRunner.RunAsync(Commands.Root(), args, output, error);
        return new(exitCode, output.ToString(), error.ToString());
    }

    /// <summary>The object that a command prints with <c>--json</c>, when it succeeds.</summary>
    public static async Task<JsonNode> JsonAsync(params string[] args)
    {
        var outcome = await RunAsync([.. args, "--json"]);
        Assert.True(outcome.ExitCode == ExitCodes.Done, outcome.Error);
        return JsonNode.Parse(outcome.Output)!;
    }

    /// <summary>The number at a path such as <c>error_w.max</c>.</summary>
    public static double Number(this JsonNode json, string path) =>
        path.Split('.').Aggregate(json, (node, key) => node[key]!).GetValue<double>();
}
