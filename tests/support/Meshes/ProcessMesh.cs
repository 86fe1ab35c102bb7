using System.Collections.Concurrent;

namespace Apportion.Testing.Meshes;

/// <summary>A mesh of Mosquitto and <c>apportion</c> processes on loopback.</summary>
public sealed class ProcessMesh(MeshLayout layout) : MeshRig(layout)
{
    private readonly ConcurrentDictionary<string, ChildProcess> _running = new();

    protected override string RelayAddress => "127.0.0.1";

    public ChildProcess Broker(string place) => _running[BrokerName(place)];

    /// <summary>Starts a node from another program than the tool, such as its Native AOT build.</summary>
    public ChildProcess StartNode(string id, string program, params string[] leadingArgs) =>
        _running[id] = new(program, [.. leadingArgs, "--fleet", FleetFile, "--id", id], Variables(id));

    public override string Logs() =>
        string.Join('\n', _running.OrderBy(program => program.Key, StringComparer.Ordinal)
            .SelectMany(program => program.Value.ErrorLines.TakeLast(8).Select(line => $"{program.Key}: {line}")));

    protected override string HostOf(string name) => "127.0.0.1";

    protected override Task RunBrokerAsync(string place, string config) => Add(BrokerName(place), new(Mosquitto.Program, ["-c", config]));

    protected override Task RunToolAsync(string name, string[] args, Dictionary<string, string> variables) =>
        Add(name, new(Repository.Tool, args, variables));

    protected override Task<IReadOnlyList<string>> LinesOfAsync(string name) => Task.FromResult(_running[name].ErrorLines);

    protected override Task KillAsync(string name) => _running[name].KillAsync();

    protected override Task StopAllAsync() => Task.WhenAll(_running.Values.Select(program => program.DisposeAsync().AsTask()));

    private async Task Add(string name, ChildProcess program)
    {
        if (_running.TryRemove(name, out var earlier))
        {
            await earlier.DisposeAsync();
        }

        _running[name] = program;
    }
}
