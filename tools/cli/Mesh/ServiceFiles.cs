using System.Security.Cryptography;
using Apportion.Brokers;
using Apportion.Contracts.Fleets;

namespace Apportion.Cli.Mesh;

/// <summary>Writes what the programs of one machine need: certificates, the variables to connect with, and systemd units.</summary>
/// <param name="authority">Null for an insecure mesh.</param>
internal sealed class ServiceFiles(Fleet fleet, MeshOptions options, CertificateAuthority? authority)
{
    public const string NodeVariablesFile = $"{BrokerFiles.NodeIdentity}.env";

    private const string TokenFile = "token.key";
    private const string StandbyUnit = "apportion-aggregator-standby.service";

    /// <summary>The clients of the site's broker. A role with arguments is a service, and gets a systemd unit.</summary>
    private static readonly (string Name, string? Arguments, bool ServesHttp)[] Roles =
    [
        ("aggregator", " --data /var/lib/apportion/aggregator --http-port 8082", true),
        ("historian", " --data /var/lib/apportion/historian --http-port 8080 --aggregator http://127.0.0.1:8082", true),
        ("pv-profile", "", false),
        ("operator", null, false),
        ("relay", null, false),
        (HomeAssistantAccess.Identity, null, false),
    ];

    private static readonly Template Units = new(
        ("sandbox", new Template().Fill("sandbox.conf")),
        ("watchdog", new Template().Fill("watchdog.conf")));

    private bool HasSerialMeter =>
        fleet.Grid.Meter?.Reading?.Terms.Any(term => term.Origin is ModbusOrigin { Device.Port: not null }) == true;

    public void WriteSite(MeshFolder folder)
    {
        authority?.Issue(folder, BrokerFiles.SiteIdentity, "site.broker", HostsOf(fleet.Broker));
        folder.Write("apportion-site-broker.service", Units.With(("place", "site")).Fill("broker.service"));
        if (authority is not null)
        {
            var token = folder.Read(TokenFile) ?? RandomNumberGenerator.GetHexString(32, lowercase: true);
            folder.Write(TokenFile, token, MeshFolder.OwnerOnly);
        }

        foreach (var (role, arguments, servesHttp) in Roles.Where(role => IsNeeded(role.Name)))
        {
            authority?.Issue(folder, role, $"site.{role}", []);
            folder.Write($"{role}.env", string.Join('\n', VariablesOf(folder, role, fleet.Broker, servesHttp)));
            if (arguments is not null)
            {
                folder.Write($"apportion-{role}.service", SiteUnit(role, arguments));
            }
        }

        // A standby has the aggregator's identity, and a data folder and a port of its own.
        if (options.Standby)
        {
            folder.Write(StandbyUnit, SiteUnit("aggregator", " --data /var/lib/apportion/aggregator/standby --http-port 8083"));
        }
        else
        {
            folder.Remove(StandbyUnit);
        }

        HomeAssistantAccess.WriteBridge(fleet, folder, secure: authority is not null);
        folder.Write("install.sh", Units.Fill("install.sh"), MeshFolder.Executable);
    }

    public void WriteNode(MeshFolder folder, NodeSpec node)
    {
        const string BrokerUnit = "apportion-node-broker.service";
        var own = fleet.HasOwnBroker(node) ? node.Broker : null;
        authority?.Issue(folder, BrokerFiles.NodeIdentity, node.Id, own is null ? [] : HostsOf(own));
        if (own is null)
        {
            folder.Remove(BrokerUnit);
        }
        else
        {
            folder.Write(BrokerUnit, Units.With(("place", "node")).Fill("broker.service"));
        }

        var broker = own is null ? fleet.Broker : OverLoopback(own);
        var variables = VariablesOf(folder, BrokerFiles.NodeIdentity, broker, servesHttp: false);
        if (authority is not null && !MachineAuthorities.AreNeededBy(node))
        {
            variables.AddRange(MachineAuthorities.HidingVariables);
        }

        // A burst of messages would widen the collector's allowance, and a node would keep those megabytes. The number is hexadecimal.
        variables.Add("DOTNET_GCgen0MaxBudget=100000");
        folder.Write(NodeVariablesFile, string.Join('\n', variables));
        folder.Write("apportion-node.service", Units.With(("id", node.Id)).Fill("node.service"));
        folder.Write("install.sh", Units.Fill("install.sh"), MeshFolder.Executable);
    }

    /// <summary>A node reaches its own broker over loopback, which needs neither the network nor a name server.</summary>
    private static BrokerSpec OverLoopback(BrokerSpec broker) =>
        BrokerFiles.IsLoopback(broker.Host) ? broker : broker with { Host = BrokerSpec.Local.Host };

    private static string Variable(string name, string value) => $"APPORTION_{name}={Shell.Quote(value)}";

    private string SiteUnit(string role, string arguments)
    {
        var groups = role == "aggregator" && HasSerialMeter ? "SupplementaryGroups=dialout\n" : "";
        return Units.With(("role", role), ("arguments", arguments), ("groups", groups)).Fill("site.service");
    }

    private bool IsNeeded(string role) => role switch
    {
        "relay" => options.Relay is not null,
        HomeAssistantAccess.Identity => fleet.HomeAssistant is not null,
        _ => true,
    };

    private string[] HostsOf(BrokerSpec broker) =>
        [.. new[] { BrokerFiles.HostOf(broker.Host), "localhost", BrokerSpec.Local.Host, options.Relay?.Host }.OfType<string>()];

    private List<string> VariablesOf(MeshFolder folder, string identity, BrokerSpec broker, bool servesHttp)
    {
        var address = broker with { Host = BrokerFiles.HostOf(broker.Host), Tls = authority is not null };

        // Otherwise glibc gives threads heaps of their own, and resident memory creeps up as threads come and go.
        List<string> lines = [Variable("BROKER", address.ToString()), "MALLOC_ARENA_MAX=1"];
        if (authority is not null)
        {
            lines.Add(Variable("BROKER_CA_FILE", folder.PathOf(CertificateAuthority.CertificateFile)));
            lines.Add(Variable("BROKER_CERT_FILE", folder.PathOf($"{identity}.crt")));
            lines.Add(Variable("BROKER_KEY_FILE", folder.PathOf($"{identity}.key")));
            if (servesHttp)
            {
                lines.Add(Variable("TOKEN_FILE", folder.PathOf(TokenFile)));
            }
        }

        return lines;
    }
}
