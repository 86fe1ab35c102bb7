using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Messages;

namespace Apportion.Deployment.Tests.Packages;

/// <summary>What users install, built by the commands of the docs. They are in one class so that the two builds take turns.</summary>
public sealed class PackageTests
{
    private const string Arm64Libraries = "/usr/aarch64-linux-gnu";

    [Fact]
    public async Task The_arm64_node_joins_a_fleet_and_writes_serial_frames_under_qemu()
    {
        Assert.SkipUnless(
            RuntimeInformation.OSArchitecture == Architecture.X64
                && Directory.Exists(Arm64Libraries)
                && File.Exists("/usr/bin/qemu-aarch64"),
            "This needs x64 Linux with Debian's qemu-user, gcc-aarch64-linux-gnu and libc6-dev-arm64-cross.");
        var program = Path.Combine((await BuildAsync("scripts/build-node")).Trim(), "apportion-node");

        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        await using var converter = cable.OpenFarEnd();
        var converters = new Dictionary<string, string> { ["lis1"] = $"{{ driver: line, port: {cable.Near} }}" };

        // The cross-compiler's libraries include no OpenSSL, so this mesh goes without TLS.
        await using var mesh = new ProcessMesh(new() { Size = 3, Secure = false, Converters = converters });
        await mesh.StartBrokersAsync();
        var node = mesh.StartNode("lis1", "qemu-aarch64", "-L", Arm64Libraries, program);
        await Task.WhenAll(mesh.StartNodeAsync("lis2"), mesh.StartNodeAsync("lis3"), mesh.StartServiceAsync("aggregator"));
        using var site = await mesh.ListenAsync(MeshRig.Site);
        await Wait.UntilAsync(() => site.Latest<FleetStatus>(mesh.Topics.FleetStatus)?.NodesOnline == 3, explain: mesh.Logs);
        await site.PublishAsync(mesh.Topics.DemandSet, "3000");

        await Wait.UntilAsync(() => LastWatts(converter) is > 1199 and < 1201, explain: () => $"{converter}\n{mesh.Logs()}");
        node.Terminate();
        Assert.Equal(0, await node.ExitAsync());
        await Wait.UntilAsync(() => LastWatts(converter) == 0, explain: converter.ToString);
    }

    [Fact]
    public async Task The_packed_tool_runs_demo_outside_the_checkout()
    {
        using var folder = new TempFolder();
        var configuration = new FileInfo(Repository.Tool).Directory!.Parent!.Name;
        await BuildAsync("dotnet", "pack", "tools/cli", "--no-build", "--configuration", configuration, "--output", folder["package"]);
        Assert.InRange(new FileInfo(Assert.Single(Directory.GetFiles(folder["package"]))).Length, 1, 80_000_000);

        var install = await ChildProcess.RunAsync(
            "dotnet", ["tool", "install", "Apportion", "--source", folder["package"], "--tool-path", folder["bin"]], folder: folder.Path);
        Assert.True(install.ExitCode == 0, install.ToString());
        var demo = await ChildProcess.RunAsync(
            folder["bin/apportion"], ["demo", "--mqtt-port", "0", "--http-port", "0", "--duration", "20", "--json"], folder: folder.Path);

        Assert.True(demo.ExitCode == 0, demo.ToString());
        Assert.Equal(6, (int?)JsonNode.Parse(demo.Output)!["nodes_online"]);
    }

    private static async Task<string> BuildAsync(params string[] command)
    {
        // At a low priority, so that the fleets of other tests keep their time.
        await using var build = new ChildProcess("nice", command, folder: Repository.Root);
        Assert.True(await build.ExitAsync(TimeSpan.FromMinutes(20)) == 0, build.ToString());
        return build.Output;
    }

    private static double? LastWatts(ChildProcess converter)
    {
        var decoder = new LineDecoder();
        var bytes = Encoding.ASCII.GetBytes(string.Concat(converter.OutputLines.Select(line => line + "\r\n")));
        return bytes.Select(decoder.Push).OfType<RefFrame>().LastOrDefault()?.Setpoint.Watts;
    }
}
