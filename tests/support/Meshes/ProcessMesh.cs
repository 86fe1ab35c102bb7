using System.Collections.Concurrent;

namespace Apportion.Testing.Meshes;

/// <summary>A mesh of Mosquitto and <c>apportion</c> processes on loopback.</summary>
public sealed class ProcessMesh(MeshLayout layout) : MeshRig(layout)
{
    private readonly ConcurrentDictionary<string, ChildProcess> running = new();

    protected override IEnumerable<string> Running => running.Keys;

    protected override string RelayAddress => "127.0.0.1";

    public ChildProcess Broker(string place) => running[BrokerName(place)];

    public ChildProcess Service(string role) => running[role];

    /// <summary>Starts a node from another program than the tool, such as its Native AOT build.</summary>
    public ChildProcess StartNode(string id, string program, params string[] leadingArgs) =>
        running[id] = new(program, [.. leadingArgs, "--fleet", FleetFile, "--id", id], Variables(id));

    protected override string HostOf(string name) => "127.0.0.1";

    protected override Task RunBrokerAsync(string place, string config) => Add(BrokerName(place), new(Mosquitto.Program, ["-c", config]));

    protected override Task RunToolAsync(string name, string[] args, Dictionary<string, string> variables) =>
        Add(name, new(Repository.Tool, args, variables));

    protected override Task<IReadOnlyList<string>> LinesOfAsync(string name) => Task.FromResult(running[name].ErrorLines);

    protected override Task KillAsync(string name) => running[name].KillAsync();

    protected override Task StopAllAsync() => Task.WhenAll(running.Values.Select(program => program.DisposeAsync().AsTask()));

    private async Task Add(string name, ChildProcess program)
    {
        if (running.TryRemove(name, out var earlier))
        {
            await earlier.DisposeAsync();
        }

        running[name] = program;
    }
}
