using System.Collections.Concurrent;
using Docker.DotNet.Models;
using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Containers;
using DotNet.Testcontainers.Images;
using DotNet.Testcontainers.Networks;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Deployment.Tests.Containers;

/// <summary>A mesh on the images of the Dockerfile: a container for each broker and each service, which find each other by name.</summary>
/// <param name="user">Who wrote the mesh, and so can read its keys.</param>
internal sealed class ContainerMesh(MeshLayout layout, string user) : MeshRig(layout)
{
    private readonly INetwork network = new NetworkBuilder().WithLogger(NullLogger.Instance).Build();
    private readonly ConcurrentDictionary<string, IContainer> containers = new();

    protected override string RelayAddress => "0.0.0.0";

    public static async Task<MeshRig> CreateAsync(MeshLayout layout)
    {
        await DockerEngine.BuildImagesAsync();
        var mesh = new ContainerMesh(layout, (await ChildProcess.RunAsync("id", ["-u"])).Output);
        await mesh.network.CreateAsync();
        return mesh;
    }

    protected override IEnumerable<string> Running => containers.Keys;

    protected override string HostOf(string name) => name;

    protected override Task RunBrokerAsync(string place, string config)
    {
        // Left to itself, Testcontainers would publish the port on every address. And a starting Mosquitto waits out the look-up of
        // each name that it dials, which for a container that is not there takes 10 s unless the resolver is told otherwise.
        var port = PortOf(place);
        Dictionary<string, IList<PortBinding>> onLoopback =
            new() { [$"{port}/tcp"] = [new() { HostIP = "127.0.0.1", HostPort = $"{port}" }] };
        return RunAsync(BrokerName(place), Builder(DockerEngine.BrokerImage)
            .WithCommand("-c", config)
            .WithEnvironment("RES_OPTIONS", "timeout:1 attempts:1")
            .WithExposedPort(port)
            .WithCreateParameterModifier(container => container.HostConfig!.PortBindings = onLoopback));
    }

    protected override Task RunToolAsync(string name, string[] args, Dictionary<string, string> variables)
    {
        // On a Pi a node finds its broker on loopback. Here that is another container.
        variables["APPORTION_BROKER"] = variables["APPORTION_BROKER"].Replace("127.0.0.1", BrokerName(name), StringComparison.Ordinal);
        variables["APPORTION_DATA"] = "/tmp/data";
        return RunAsync(name, Builder(DockerEngine.ToolImage)
            .WithCommand(args)
            .WithEnvironment(variables)
            .WithCreateParameterModifier(container => container.Healthcheck = new() { Test = ["NONE"] }));
    }

    protected override async Task<IReadOnlyList<string>> LinesOfAsync(string name) =>
        (await containers[name].GetLogsAsync(timestampsEnabled: false)).Stderr.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    // Testcontainers removes a container by force, which is a SIGKILL.
    protected override Task KillAsync(string name) =>
        containers.TryRemove(name, out var container) ? container.DisposeAsync().AsTask() : Task.CompletedTask;

    protected override async Task StopAllAsync()
    {
        await Task.WhenAll(Running.Select(KillAsync));
        await network.DisposeAsync();
    }

    private ContainerBuilder Builder(string image) => new ContainerBuilder(image)
        .WithImagePullPolicy(PullPolicy.Never)
        .WithLogger(NullLogger.Instance)
        .WithNetwork(network)
        .WithBindMount(Folder.Path, Folder.Path)
        .WithCreateParameterModifier(container => container.User = user);

    private Task RunAsync(string name, ContainerBuilder builder) =>
        (containers[name] = builder.WithNetworkAliases(name).Build()).StartAsync();
}
