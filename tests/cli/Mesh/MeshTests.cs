using Apportion.Cli.Mesh;
using Apportion.Contracts.Fleets;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Mesh;

/// <summary>What <c>mesh</c> refuses and what it says. The tests in tests/deployment run what it writes.</summary>
public sealed class MeshTests : IDisposable
{
    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("mqtt://site", "mqtt://localhost", "mqtt://b", "Node 'b' is on b, and cannot reach the broker of 'a' on loopback")]
    [InlineData("mqtt://site", "mqtt://0.0.0.0", "mqtt://b", "cannot reach the broker of 'a' on loopback")]
    [InlineData("mqtt://0.0.0.0", "mqtt://a", "mqtt://b", "cannot reach a site broker on loopback")]
    [InlineData("mqtt://site", "mqtt://a", "mqtt://b", "cannot reach a relay on loopback", "--relay", "127.0.0.1:20000")]
    [InlineData("mqtt://127.0.0.1", "mqtt://localhost", "mqtt://localhost:1885", "'site' and 'a' both name the broker")]
    [InlineData("{ url: 'mqtt://site', username: u, password_file: p }", "mqtt://a", "mqtt://b", "has a username", "--insecure")]
    public async Task Brokers_that_could_never_reach_each_other_are_refused(
        string site, string a, string b, string reason, params string[] flags)
    {
        var outcome = await MeshAsync(Pair(site, a, b), flags);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(reason, outcome.Error);
        Assert.False(Directory.Exists(folder["my mesh"]));
    }

    [Fact]
    public async Task An_authority_that_was_put_away_is_not_replaced_under_the_machines_that_trust_it()
    {
        await MeshAsync(Pair());
        var key = File.ReadAllText(folder["my mesh/site/operator.key"]);
        File.Delete(folder["my mesh/ca.key"]);
        File.Delete(folder["my mesh/ca.crt"]);

        Assert.Equal(2, (await MeshAsync(Pair())).ExitCode);
        Assert.Equal(key, File.ReadAllText(folder["my mesh/site/operator.key"]));
    }

    [Fact]
    public async Task An_authority_made_by_a_clock_in_1970_issues_no_expired_certificates()
    {
        MeshWriter.Write(FleetFile.Parse(Pair(), "f.yaml"), folder["my mesh"], new(), DateTimeOffset.UnixEpoch);

        var outcome = await MeshAsync(Pair());

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("expired on 2000-01-01", outcome.Error);
    }

    [Fact]
    public async Task The_key_that_an_interrupted_run_leaves_is_one_that_git_ignores()
    {
        Directory.CreateDirectory(folder["my mesh/ca.key"]);

        Assert.Equal(1, (await MeshAsync(Pair())).ExitCode);
        Assert.EndsWith(
            ".key", Assert.Single(Directory.GetFiles(folder["my mesh"]), file => File.ReadAllText(file).Contains("PRIVATE KEY")));
    }

    [Fact]
    public async Task The_folder_of_a_node_that_has_left_the_fleet_is_pointed_out()
    {
        Assert.DoesNotContain("no longer", (await MeshAsync(Pair())).Error);
        Assert.Contains("The fleet no longer has a. Stop", (await MeshAsync(Pair().Replace("  a:", "  z:"))).Error);
    }

    [Fact]
    public async Task A_folder_that_is_unchanged_comes_with_the_warning_that_its_machine_may_need_the_new_fleet_file()
    {
        Assert.DoesNotContain("all the same", (await MeshAsync(Pair())).Error);
        Assert.Contains("all the same", (await MeshAsync(Pair() + "    resources: { gen: { kind: generator, max_w: 1 } }")).Error);
    }

    [Fact]
    public async Task The_commands_that_it_prints_work_with_spaces_in_a_path_and_with_an_ipv6_address()
    {
        var notes = (await MeshAsync(Pair("'mqtt://[::1]:1'", "'mqtt://[::1]:2'", "'mqtt://[::1]:3'"))).Error;
        var bin = Path.GetDirectoryName(folder.Write("bin/show", "#!/bin/sh\nprintf '%s\\n' \"$@\" \"$APPORTION_BROKER\"\n"));

        var outcome = await ChildProcess.RunAsync("sh", ["-c", $"""
            cd '{bin}' && chmod +x show && ln show mosquitto && ln show apportion && PATH=$PWD:$PATH
            {notes.Split("Or here:")[1]}
            """]);

        Assert.Equal(
            ["-c", folder["my mesh/a/mosquitto.conf"], "node", "--fleet", folder["Jo's fleet.yaml"], "--id", "a", "mqtts://[::1]:2"],
            outcome.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries));
    }

    [Fact]
    public async Task A_standby_is_the_aggregators_unit_with_a_data_folder_and_a_port_of_its_own()
    {
        var path = folder["my mesh/site/apportion-aggregator-standby.service"];
        await MeshAsync(Pair(), "--standby");

        var differences = File.ReadLines(path).Except(File.ReadLines(folder["my mesh/site/apportion-aggregator.service"]));

        Assert.EndsWith(" --data /var/lib/apportion/aggregator/standby --http-port 8083", Assert.Single(differences));
        await MeshAsync(Pair());
        Assert.False(File.Exists(path));
    }

    [Theory]
    [InlineData("{ kind: load, reading: { url: 'http://plug/status' } }", false)]
    [InlineData("{ kind: load, reading: { url: 'https://plug/status' } }", true)]
    [InlineData("{ kind: load, reading: { topic: plug, broker: 'mqtts://home' } }", true)]
    [InlineData("{ kind: load, reading: { topic: plug, broker: { url: 'mqtts://home', ca_file: home.crt } } }", false)]
    public async Task A_node_keeps_its_machines_certificate_authorities_if_a_device_is_checked_against_them(string resource, bool keeps)
    {
        var outcome = await MeshAsync($"{Pair()}    resources: {{ house: {resource} }}");

        Assert.True(outcome.ExitCode == 0, outcome.Error);
        Assert.Contains("SSL_CERT_DIR", File.ReadAllText(folder["my mesh/a/node.env"]));
        Assert.Equal(keeps, !File.ReadAllText(folder["my mesh/b/node.env"]).Contains("SSL_CERT_"));
    }

    public void Dispose() => folder.Dispose();

    private static string Pair(string site = "mqtt://site", string a = "mqtt://a", string b = "mqtt://b") =>
        $"fleet: f\nbroker: {site}\nnodes:\n  a:\n    broker: {a}\n    neighbours: b\n  b:\n    broker: {b}\n";

    private Task<Outcome> MeshAsync(string fleet, params string[] flags) =>
        Tool.RunAsync(["mesh", "--fleet", folder.Write("Jo's fleet.yaml", fleet), "--out", folder["my mesh"], .. flags]);
}
