using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Testing;

/// <summary><c>apportion demo</c> on free ports.</summary>
public sealed partial class RunningDemo : IAsyncDisposable
{
    private readonly TempFolder data = new();

    // A suite that a script starts in the background ignores Ctrl-C, and would pass that on.
    private RunningDemo(string[] args, IReadOnlyDictionary<string, string>? variables) => Process = new(
        "env",
        ["--default-signal=INT", Repository.Tool, "demo", "--mqtt-port", "0", "--http-port", "0", "--data", data.Path, .. args],
        variables);

    public ChildProcess Process { get; }

    /// <summary>Its base address is the dashboard's.</summary>
    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public BrokerSpec Broker { get; private set; } = null!;

    /// <summary>Learns the ports as a user does, from what the demo prints.</summary>
    public static async Task<RunningDemo> StartAsync(string[] args, IReadOnlyDictionary<string, string>? variables = null)
    {
        var demo = new RunningDemo(args, variables);
        try
        {
            await Wait.UntilAsync(() => Welcome().IsMatch(demo.Process.Error), explain: demo.Process.ToString);
        }
        catch
        {
            await demo.DisposeAsync();
            throw;
        }

        var welcome = Welcome().Match(demo.Process.Error);
        demo.Http.BaseAddress = new(welcome.Groups["url"].Value);
        demo.Broker = new("127.0.0.1", int.Parse(welcome.Groups["port"].Value, provider: null));
        return demo;
    }

    /// <summary>Waits until <c>/api/fleet</c> meets a condition.</summary>
    public async Task<FleetReport> UntilAsync(Func<FleetReport, bool> condition)
    {
        FleetReport? report = null;
        byte[] body = [];
        await Wait.UntilAsync(
            async () => Json.TryDecode(body = await Http.GetByteArrayAsync("api/fleet"), out report, int.MaxValue) && condition(report),
            explain: () => $"{System.Text.Encoding.UTF8.GetString(body)}\n{Process.Error}");
        return report!;
    }

    public async ValueTask DisposeAsync()
    {
        Http.Dispose();
        await Process.DisposeAsync();
        data.Dispose();
    }

    [GeneratedRegex(@"Dashboard +(?<url>\S+)\n.*mosquitto_pub .*-p (?<port>\d+) ")]
    private static partial Regex Welcome();
}
