using System.Collections.Concurrent;
using Docker.DotNet.Models;
using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Containers;
using DotNet.Testcontainers.Images;
using DotNet.Testcontainers.Networks;
using Microsoft.Extensions.Logging.Abstractions;

namespace Apportion.Deployment.Tests.Containers;

/// <summary>
/// A mesh on the images of the Dockerfile, with a container for each broker and each service. They have fixed addresses, because
/// Mosquitto serves no client while it looks up the name of a container that is down.
/// </summary>
/// <param name="user">The user and group that wrote the mesh, and so can read its keys.</param>
/// <param name="subnet">The first three numbers of every address.</param>
internal sealed class ContainerMesh(MeshLayout layout, string user, string subnet) : MeshRig(layout)
{
    private readonly ConcurrentDictionary<string, IContainer> containers = new();
    private readonly ConcurrentDictionary<string, string> addresses = new();

    private readonly INetwork network = new NetworkBuilder()
        .WithLogger(NullLogger.Instance)
        .WithCreateParameterModifier(network => network.IPAM = new() { Config = [new() { Subnet = $"{subnet}.0/24" }] })
        .Build();

    // The gateway has the first address.
    private int lastHost = 1;

    protected override string RelayAddress => "0.0.0.0";

    public static async Task<MeshRig> CreateAsync(MeshLayout layout)
    {
        await DockerEngine.BuildImagesAsync();
        var user = (await ChildProcess.RunAsync("sh", ["-c", "echo $(id -u):$(id -g)"])).Output;
        var mesh = new ContainerMesh(layout, user, await DockerEngine.FreeSubnetAsync());
        await mesh.network.CreateAsync();
        return mesh;
    }

    protected override IEnumerable<string> Running => containers.Keys;

    protected override string HostOf(string name) => addresses.GetOrAdd(name, _ => $"{subnet}.{Interlocked.Increment(ref lastHost)}");

    protected override Task RunBrokerAsync(string place, string config)
    {
        // Left to itself, Testcontainers would publish the port on every address.
        var port = PortOf(place);
        Dictionary<string, IList<PortBinding>> onLoopback =
            new() { [$"{port}/tcp"] = [new() { HostIP = "127.0.0.1", HostPort = $"{port}" }] };
        return RunAsync(BrokerName(place), Builder(DockerEngine.BrokerImage)
            .WithCommand("-c", config)
            .WithExposedPort(port)
            .WithCreateParameterModifier(container => container.HostConfig!.PortBindings = onLoopback));
    }

    protected override Task RunToolAsync(string name, string[] args, Dictionary<string, string> variables)
    {
        // On a Pi a node finds its broker on loopback. Here that is another container.
        var ownBroker = HostOf(BrokerName(name));
        variables["APPORTION_BROKER"] = variables["APPORTION_BROKER"].Replace("127.0.0.1", ownBroker, StringComparison.Ordinal);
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

    private Task RunAsync(string name, ContainerBuilder builder)
    {
        containers[name] = builder.WithCreateParameterModifier(container => SetAddress(container, HostOf(name))).Build();
        return containers[name].StartAsync();
    }

    private void SetAddress(CreateContainerParameters container, string address) =>
        container.NetworkingConfig!.EndpointsConfig[network.Name].IPAMConfig = new() { IPv4Address = address };
}
