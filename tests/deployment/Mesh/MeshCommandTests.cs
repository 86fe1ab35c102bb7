using System.Runtime.Versioning;
using System.Security.Cryptography.X509Certificates;

namespace Apportion.Deployment.Tests.Mesh;

[UnsupportedOSPlatform("windows")]
public sealed class MeshCommandTests : IDisposable
{
    private const string Pis = """
        fleet: lab
        broker: mqtts://site.example:8883
        nodes:
          a: { broker: "mqtts://192.0.2.1:8883", neighbours: [b], resources: { gen: { kind: generator, max_w: 1000 } } }
          b: { broker: "mqtts://b.example:8883", resources: { gen: { kind: generator, max_w: 1000 } } }

        """;

    private const string Newcomer =
        """  c: { broker: "mqtts://c.example:8883", neighbours: [b], resources: { gen: { kind: generator, max_w: 1 } } }""";

    private static readonly string[] WatchdogSettings = ["Type=notify", "WatchdogSec=20", "Restart=on-failure"];

    private readonly TempFolder folder = new();

    [Fact]
    public async Task Keys_are_for_their_owner_alone_and_are_neither_printed_nor_committed()
    {
        var outcome = await MeshAsync(Pis);
        var secrets = Files()
            .Where(file => file.Value.Contains("PRIVATE KEY", StringComparison.Ordinal) || file.Key == "site/token.key")
            .ToList();

        Assert.Equal(9, secrets.Count);
        Assert.All(
            secrets, file => Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(folder[$"out/{file.Key}"])));
        Assert.DoesNotContain(secrets.SelectMany(file => file.Value.Trim().Split('\n')), (outcome.Output + outcome.Error).Contains);
        Assert.Equal(["ca.key"], secrets.Where(file => file.Value == Files()["ca.key"]).Select(file => file.Key));
        await ChildProcess.RunAsync("git", ["init"], folder: folder.Path);
        var tracked = (await ChildProcess.RunAsync("git", ["add", "--dry-run", "."], folder: folder.Path)).Output;
        Assert.Contains("out/ca.crt", tracked, StringComparison.Ordinal);
        Assert.DoesNotContain(".key", tracked, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Adding_a_pi_changes_no_other_file_until_the_mesh_is_rewired()
    {
        await MeshAsync(Pis);
        var before = Files();
        var outcome = await MeshAsync(Pis + Newcomer);
        var joined = Files();
        await MeshAsync(Pis + Newcomer);

        Assert.Equal(["unchanged", "unchanged", "unchanged", "new"], outcome.Output.Split('\n').Select(line => line.Split(' ')[0]));
        Assert.Equal(before, joined.Where(file => !file.Key.StartsWith("c/", StringComparison.Ordinal)).ToDictionary());
        Assert.Equal(joined, Files());
        Assert.Contains("link/b/c out", joined["c/mosquitto.conf"], StringComparison.Ordinal);

        await MeshAsync(Pis + Newcomer, "--rewire");
        Assert.Equal(["b/mosquitto.conf", "c/mosquitto.conf"], Files().Except(joined).Select(file => file.Key).Order());
        Assert.DoesNotContain("link/b/c out", Files()["c/mosquitto.conf"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_pi_that_moves_gets_a_new_certificate_from_the_same_authority_which_is_valid_in_1970()
    {
        await MeshAsync(Pis);
        var before = Files();
        await MeshAsync(Pis.Replace("b.example", "moved.example", StringComparison.Ordinal));

        Assert.Equal(["a/mosquitto.conf", "b/node.crt", "b/node.key"], Files().Except(before).Select(file => file.Key).Order());
        using var certificate = X509Certificate2.CreateFromPem(Files()["b/node.crt"]);
        Assert.True(certificate.MatchesHostname("moved.example"));
        Assert.Equal(DateTime.UnixEpoch, certificate.NotBefore.ToUniversalTime());
    }

    [Fact]
    public async Task An_authority_that_has_lost_its_key_is_not_replaced()
    {
        await MeshAsync(Pis);
        File.Delete(folder["out/ca.key"]);
        var before = Files();
        var outcome = await MeshAsync(Pis);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("ca.key or ca.crt is missing or damaged", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(before, Files());
    }

    [Fact]
    public async Task An_insecure_mesh_says_so_and_has_no_keys()
    {
        var outcome = await MeshAsync(Pis, "--insecure");
        Assert.Contains("insecure", outcome.Error, StringComparison.Ordinal);
        Assert.Contains("INSECURE", Files()["a/mosquitto.conf"], StringComparison.Ordinal);
        Assert.DoesNotContain(Files().Keys, name => name.EndsWith(".key", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("b.example", "192.0.2.1", "both name the broker")]
    [InlineData("site.example", "localhost", "cannot reach a site broker on loopback")]
    [InlineData("  a:", "  Site:", "would share the folder 'site'")]
    public async Task A_fleet_that_cannot_be_a_mesh_is_refused_and_nothing_is_written(string right, string wrong, string reason)
    {
        var outcome = await MeshAsync(Pis.Replace(right, wrong, StringComparison.Ordinal));
        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(reason, outcome.Error, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["out"]));
    }

    [Theory]
    [InlineData("a", "apportion-node")]
    [InlineData("site", "apportion")]
    public async Task Once_installed_a_folder_names_only_files_that_were_installed(string place, string program)
    {
        await InstallAsync(place, program);

        var paths = Directory.EnumerateFiles(folder["root/etc"], "*", SearchOption.AllDirectories)
            .Where(file => Path.GetExtension(file) is ".conf" or ".env" or ".service")
            .SelectMany(file => File.ReadAllText(file).Split(' ', '=', '\n'))
            .Where(word => word.StartsWith('/') && !word.StartsWith("/var/lib/apportion/", StringComparison.Ordinal))
            .Except(["/usr/sbin/mosquitto", "/dev/null"])
            .ToHashSet();
        Assert.True(paths.Count >= 8);
        Assert.All(paths, path => Assert.True(File.Exists(folder["root"] + path), path));
    }

    [Theory]
    [InlineData("a", "apportion-node", 1)]
    [InlineData("site", "apportion", 3)]
    public async Task Systemd_accepts_the_units_and_watches_every_service(string place, string program, int services)
    {
        await InstallAsync(place, program);

        // systemd-analyze wants to find each unit's program, and the targets that the unit names.
        folder.Write("root/usr/sbin/mosquitto", "");
        File.SetUnixFileMode(folder["root/usr/sbin/mosquitto"], UnixFileMode.UserRead | UnixFileMode.UserExecute);
        folder.Write("root/etc/systemd/system/sysinit.target", "[Unit]\n");
        var units = Directory.GetFiles(folder["root/etc/systemd/system"], "*.service");
        var verified = await ChildProcess.RunAsync(
            "systemd-analyze", ["verify", $"--root={folder["root"]}", .. units.Select(unit => Path.GetFileName(unit))]);
        Assert.Equal(new(0, "", ""), verified);

        var settings = units.ToLookup(unit => unit.EndsWith("-broker.service", StringComparison.Ordinal), File.ReadAllLines);
        Assert.Equal(services, settings[false].Count());
        Assert.All(settings[false], lines => Assert.Empty(WatchdogSettings.Except(lines)));
        Assert.Contains("Type=exec", Assert.Single(settings[true]));
    }

    [Fact]
    public async Task The_access_file_is_for_its_owner_alone_as_newer_mosquitto_wants()
    {
        const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        await MeshAsync(Pis);
        File.SetUnixFileMode(folder["out/site/mosquitto.acl"], OwnerOnly | UnixFileMode.OtherRead);
        await InstallAsync("a", "apportion-node");

        Assert.All(
            ["out/site/mosquitto.acl", "out/b/mosquitto.acl", "root/etc/apportion/node/mosquitto.acl"],
            file => Assert.Equal(OwnerOnly, File.GetUnixFileMode(folder[file])));
    }

    [Theory]
    [InlineData("dialout:x:20:\nplugdev:x:46:\n", true)]
    [InlineData("dialout:x:20:\n", false)]
    public async Task A_node_gets_the_group_plugdev_only_where_that_exists(string groups, bool granted)
    {
        folder.Write("root/etc/group", groups);
        await InstallAsync("a", "apportion-node");

        var lines = Directory.GetFiles(folder["root/etc/systemd"], "*", SearchOption.AllDirectories).SelectMany(File.ReadLines);
        Assert.Equal(granted, lines.Contains("SupplementaryGroups=plugdev"));
    }

    public void Dispose() => folder.Dispose();

    private async Task InstallAsync(string place, string program)
    {
        await MeshAsync(Pis);
        Directory.Move(folder[$"out/{place}"], folder["copied to a pi"]);
        folder.Write($"program/{program}", "");
        var outcome = await ChildProcess.RunAsync(
            folder["copied to a pi/install.sh"],
            [folder["program"], folder["fleet.yaml"]],
            new Dictionary<string, string> { ["DESTDIR"] = folder["root"] });
        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Error));
    }

    private Task<Outcome> MeshAsync(string fleet, params string[] flags) =>
        ChildProcess.RunAsync(Repository.Tool, ["mesh", "--fleet", folder.Write("fleet.yaml", fleet), "--out", folder["out"], .. flags]);

    private Dictionary<string, string> Files() => Directory.EnumerateFiles(folder["out"], "*", SearchOption.AllDirectories)
        .ToDictionary(file => Path.GetRelativePath(folder["out"], file), File.ReadAllText);
}
