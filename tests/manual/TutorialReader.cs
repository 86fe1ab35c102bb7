using System.Text.RegularExpressions;
using Apportion.Testing;

namespace Apportion.Manual.Tests;

/// <summary>Follows a tutorial as its reader would, in a folder of its own and on free ports.</summary>
/// <remarks>
/// It runs each command of a <c>console</c> block and looks for the lines shown under it. It saves a <c>yaml</c> block as the fleet file,
/// applies a <c>diff</c> block to that file, and obeys the sentence "Stop `command` with Ctrl-C".
/// </remarks>
internal sealed partial class TutorialReader : IAsyncDisposable
{
    private const string LeaveItRunning = "# leave it running";
    private const string Build = "dotnet publish tools/cli -o artifacts/cli && export PATH=\"$PWD/artifacts/cli:$PATH\"\n";

    private readonly TempFolder checkout = new();
    private readonly List<(string Command, ChildProcess Process)> running = [];
    private readonly string mqttPort = $"{Ports.Free()}";
    private readonly string httpPort = $"{Ports.Free()}";
    private readonly double statusToleranceWatts;
    private string folder;

    public TutorialReader(double statusToleranceWatts)
    {
        this.statusToleranceWatts = statusToleranceWatts;
        folder = checkout.Path;
        Directory.CreateSymbolicLink(checkout["examples"], Path.Combine(Repository.Root, "examples"));
    }

    /// <summary>How many commands have printed what the page shows.</summary>
    public int CommandsRun { get; private set; }

    private string FleetFile => Path.Combine(folder, "fleet.yaml");

    public async Task FollowAsync(Page page)
    {
        foreach (var block in page.Blocks.Select(block => block with { Text = OnFreePorts(block.Text) }))
        {
            switch (block.Language)
            {
                case null:
                    foreach (Match stop in StopSentence().Matches(block.Text))
                    {
                        await StopAsync(stop.Groups["command"].Value);
                    }

                    break;
                case "console":
                    foreach (Match prompt in Prompt().Matches(block.Text))
                    {
                        await RunAsync(prompt.Groups["command"].Value, prompt.Groups["output"].Value.Split('\n'));
                        CommandsRun++;
                    }

                    break;
                case "yaml":
                    await File.WriteAllTextAsync(FleetFile, block.Text);
                    break;
                case "diff":
                    ApplyDiff(block.Lines);
                    break;
                case "text":
                    break;
                default:
                    // The test's own build stands in for this one command. No other may go untried.
                    Assert.Equal(Build, block.Text);
                    break;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var (_, process) in running)
        {
            await process.DisposeAsync();
        }

        checkout.Dispose();
    }

    [GeneratedRegex("Stop `(?<command>[^`]+)` with Ctrl-C")]
    private static partial Regex StopSentence();

    /// <summary>A command goes on in the next line if it ends in a pipe.</summary>
    [GeneratedRegex(@"^\$ (?<command>(.*\|\n)*.*)\n(?<output>((?!\$ ).*\n)*)", RegexOptions.Multiline)]
    private static partial Regex Prompt();

    [GeneratedRegex(@"\bcd (?<folder>\S+)$")]
    private static partial Regex ChangeOfFolder();

    [GeneratedRegex(@"\b(?:(?<mqtt>18830?)|8080)\b")]
    private static partial Regex Port();

    private string OnFreePorts(string text) => Port().Replace(text, port => port.Groups["mqtt"].Success ? mqttPort : httpPort);

    private async Task RunAsync(string command, string[] shownLines)
    {
        var isStatus = command == "apportion status";
        var shown = new ShownOutput(shownLines, isStatus ? statusToleranceWatts : 0);
        if (command.EndsWith(LeaveItRunning, StringComparison.Ordinal))
        {
            var process = Start(command[..^LeaveItRunning.Length]);
            running.Add((command, process));
            await Wait.UntilAsync(() => shown.FirstMissingFrom(process.OutputLines) is null, explain: () => Explain(shown, process));
            return;
        }

        // A reader asks for the status again if the fleet has not settled yet. Any other command must work at the first try.
        var explanation = "";
        await Wait.UntilAsync(
            async () =>
            {
                await using var process = Start(command);
                var isAsShown = await process.ExitAsync() == 0 && shown.FirstMissingFrom(process.OutputLines) is null;
                explanation = Explain(shown, process);
                Assert.True(isAsShown || isStatus, explanation);
                return isAsShown;
            },
            explain: () => explanation);

        Assert.All(running, each => Assert.False(each.Process.HasExited, each.Process.ToString()));
        if (ChangeOfFolder().Match(command) is { Success: true } change)
        {
            folder = Path.Combine(folder, change.Groups["folder"].Value);
        }
    }

    private ChildProcess Start(string command)
    {
        TestContext.Current.TestOutputHelper?.WriteLine($"{TimeProvider.System.GetUtcNow():HH:mm:ss.f} $ {command}");

        // The variables move the ports that a page leaves at their defaults. The demo's own folder goes where the test removes it.
        Dictionary<string, string> variables = new()
        {
            ["PATH"] = $"{Path.GetDirectoryName(Repository.Tool)}:{Environment.GetEnvironmentVariable("PATH")}",
            ["TMPDIR"] = checkout.Path,
            ["APPORTION_MQTT_PORT"] = mqttPort,
        };
        if (!File.Exists(FleetFile) || !File.ReadLines(FleetFile).Any(line => line.StartsWith("broker:", StringComparison.Ordinal)))
        {
            variables["APPORTION_BROKER"] = $"mqtt://127.0.0.1:{mqttPort}";
        }

        if (command.Split(' ') is ["apportion", "demo" or "history", ..])
        {
            variables["APPORTION_HTTP_PORT"] = httpPort;
        }

        // A suite that a script starts in the background ignores Ctrl-C, and would pass that on.
        return new("bash", ["-c", "exec env --default-signal=INT bash -c \"$0\" 2>&1", command], variables, folder);
    }

    private async Task StopAsync(string commandStart)
    {
        var stopped = Assert.Single(running, each => each.Command.StartsWith(commandStart, StringComparison.Ordinal));

        // A terminal interrupts every process of a pipeline. Here only the shell would hear, so disposing kills them instead.
        if (!stopped.Command.Contains('|'))
        {
            stopped.Process.Interrupt();
            await stopped.Process.ExitAsync();
        }

        await stopped.Process.DisposeAsync();
        running.Remove(stopped);
    }

    private void ApplyDiff(string[] lines)
    {
        string Without(char mark) => string.Concat(lines.Where(line => line[0] != mark).Select(line => $"\n{line[1..]}")) + "\n";

        var text = File.ReadAllText(FleetFile);
        Assert.Contains(Without('+'), text);
        File.WriteAllText(FleetFile, text.Replace(Without('+'), Without('-')));
    }

    private string Explain(ShownOutput shown, ChildProcess process)
    {
        var others = running.Where(each => each.Process != process)
            .Select(each => $"{each.Command}\n{string.Join('\n', each.Process.OutputLines.TakeLast(5))}");
        return $"The page shows: {shown.FirstMissingFrom(process.OutputLines)}\n{process}\n{string.Join("\n\n", others)}";
    }
}
