using Apportion.Testing;

namespace Apportion.Cli.Tests.Mesh;

/// <summary>The <c>install.sh</c> that <c>mesh</c> writes, run into a folder.</summary>
public sealed class InstallTests : IDisposable
{
    private const string WithBroker = "{ fleet: f, broker: 'mqtt://site', nodes: { a: { broker: 'mqtt://a' } } }";

    private readonly TempFolder folder = new();

    [Fact]
    public async Task A_program_folder_that_holds_keys_is_not_copied_for_all_to_read()
    {
        await MeshAsync(WithBroker);
        folder.Write("out/apportion-node", "");

        Assert.Equal(2, (await InstallAsync("out/a", "out")).ExitCode);
        Assert.False(Directory.Exists(folder["root"]));
    }

    [Fact]
    public async Task A_broker_that_a_node_has_given_up_is_removed()
    {
        folder.Write("program/apportion-node", "");
        foreach (var fleet in (string[])[WithBroker, "{ fleet: f, broker: 'mqtt://site', nodes: { a: } }"])
        {
            await MeshAsync(fleet);
            Assert.Equal(0, (await InstallAsync("out/a", "program")).ExitCode);
        }

        Assert.Equal(["apportion-node.service"], Directory.GetFiles(folder["root/etc/systemd/system"]).Select(Path.GetFileName));
    }

    [Fact]
    public async Task A_standby_that_the_site_has_given_up_is_removed()
    {
        var unit = folder["root/etc/systemd/system/apportion-aggregator-standby.service"];
        folder.Write("program/apportion", "");
        await MeshAsync(WithBroker, "--standby");
        await InstallAsync("out/site", "program");
        Assert.True(File.Exists(unit));

        await MeshAsync(WithBroker);
        var outcome = await InstallAsync("out/site", "program");

        Assert.False(File.Exists(unit));
        Assert.Contains("Removed: apportion-aggregator-standby.service", outcome.Output);
    }

    [Fact]
    public async Task A_site_that_lacks_a_file_that_it_plays_is_told_where_that_belongs()
    {
        folder.Write("schedule.csv", "time,power_w\n00:00,1000\n12:00,2000\n");
        folder.Write("program/apportion", $"#!/bin/sh\nexec '{Repository.Tool}' \"$@\"\n");
        await MeshAsync("{ fleet: f, demand: schedule.csv, nodes: { a: } }");

        var outcome = await InstallAsync("out/site", "program");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("root/etc/apportion/schedule.csv", outcome.Error);
    }

    public void Dispose() => folder.Dispose();

    private Task<Outcome> MeshAsync(string fleet, params string[] flags) =>
        Tool.RunAsync(["mesh", "--fleet", folder.Write("fleet.yaml", fleet), "--out", folder["out"], .. flags]);

    private Task<Outcome> InstallAsync(string place, string programs) => ChildProcess.RunAsync(
        folder[$"{place}/install.sh"],
        [folder[programs], folder["fleet.yaml"]],
        new Dictionary<string, string> { ["DESTDIR"] = folder["root"] });
}
