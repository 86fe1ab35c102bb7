using System.Globalization;
using System.Net;
using Apportion.Brokers;
using Apportion.Brokers.Relay;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Mesh;

/// <summary>Writes each broker's <c>mosquitto.conf</c> and its access rules.</summary>
internal sealed class BrokerFiles(Fleet fleet, MeshOptions options, BridgePlan bridgePlan)
{
    public const string ConfigFile = "mosquitto.conf";
    public const string AclFile = "mosquitto.acl";
    public const string SiteIdentity = "broker";
    public const string NodeIdentity = "node";

    private readonly Dictionary<(string From, string To), int> relayPorts = options.Relay is { } relay
        ? RelayRoute.Of(fleet, relay.Port).ToDictionary(route => (route.From, route.To), route => route.Port)
        : [];

    private readonly Template common = new(
        ("fleet", fleet.Name),
        ("root", new Topics(fleet.Name).Root),
        ("home_assistant", HomeAssistantAccess.Rules(fleet)),
        ("user", Environment.UserName is { Length: > 0 } user ? user : "mosquitto"),
        ("max_packet_bytes", (2 * Limits.PayloadBytes).ToString(CultureInfo.InvariantCulture)));

    /// <summary>Mosquitto tries only one address of a name, so localhost must not mean ::1.</summary>
    public static string HostOf(string host) => host == "localhost" ? BrokerSpec.Local.Host : host;

    public static bool IsLoopback(string host) => IPAddress.TryParse(HostOf(host), out var address) && IPAddress.IsLoopback(address);

    public void WriteSite(MeshFolder folder)
    {
        var template = common.With(("owner", "the site"), ("folder", folder.Path), ("identity", SiteIdentity));
        var nodesWithoutBroker = fleet.Nodes.Where(node => !fleet.HasOwnBroker(node));
        var nodeRules = nodesWithoutBroker.Select(node => template.With(("id", node.Id)).Fill("node.acl"));
        var deviceRules = nodesWithoutBroker.Select(DeviceAccess.Of).Append(DeviceAccess.OfMeter(fleet)).SelectMany(access => access.Rules);
        Write(folder, template, fleet.Broker, "storage-site.conf", bridges: [], [template.Fill("site.acl"), .. nodeRules, .. deviceRules]);
    }

    public void WriteNode(MeshFolder folder, NodeSpec node)
    {
        if (!fleet.HasOwnBroker(node))
        {
            folder.Remove(ConfigFile);
            folder.Remove(AclFile);
            return;
        }

        var template = common.With(("owner", node.Id), ("id", node.Id), ("folder", folder.Path), ("identity", NodeIdentity));
        string[] rules = [template.Fill("node.acl"), template.Fill("operator.acl"), .. DeviceAccess.Of(node).Rules];
        Write(folder, template, node.Broker!, "storage-node.conf", Bridges(template, node), rules);
    }

    private void Write(MeshFolder folder, Template template, BrokerSpec broker, string storage, IEnumerable<string> bridges, string[] rules)
    {
        folder.Write(ConfigFile, template.With(
            ("listener", IsLoopback(broker.Host) ? $"{broker.Port} {HostOf(broker.Host)}" : $"{broker.Port}"),
            ("access", template.Fill(options.Insecure ? "access-insecure.conf" : "access-tls.conf")),
            ("storage", template.Fill(storage)),
            ("bridges", string.Concat(bridges.Select(bridge => $"\n{bridge}\n")))).Fill("broker.conf"));
        if (options.Insecure)
        {
            folder.Remove(AclFile);
        }
        else
        {
            // Mosquitto 2.0.18 and later warn of an access file that others can read, and say that a future version will refuse it.
            folder.Write(AclFile, string.Join("\n\n", rules), MeshFolder.OwnerOnly);
        }
    }

    private IEnumerable<string> Bridges(Template template, NodeSpec node)
    {
        foreach (var peer in node.Neighbours.Order(StringComparer.Ordinal))
        {
            var link = template.With(("peer", peer));
            var broker = bridgePlan.BrokerOf(peer) ?? fleet.Broker;
            if (bridgePlan.Pulls(node.Id, peer))
            {
                var dialled = relayPorts.TryGetValue((peer, node.Id), out var port) ? new(options.Relay!.Value.Host, port) : broker;
                yield return Bridge(link, "bridge-pull.conf", BridgePlan.PullName(peer), dialled);
            }

            if (!bridgePlan.Pulls(peer, node.Id))
            {
                yield return Bridge(link, "bridge-push.conf", BridgePlan.PushName(peer), broker);
            }
        }

        yield return Bridge(template, "bridge-site-live.conf", "site-live", fleet.Broker);
        yield return Bridge(template, "bridge-site-samples.conf", "site-samples", fleet.Broker);
    }

    private string Bridge(Template template, string file, string name, BrokerSpec dialled)
    {
        var tls = options.Insecure ? "" : template.Fill("dial-tls.conf");
        var dial = template.With(("name", name), ("address", $"{HostOf(dialled.Host)}:{dialled.Port}"), ("tls", tls)).Fill("dial.conf");
        return template.With(("dial", dial)).Fill(file);
    }
}
