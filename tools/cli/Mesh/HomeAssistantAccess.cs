using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Mesh;

/// <summary>Lets Home Assistant into the site's broker, if the fleet file asks for it.</summary>
internal static class HomeAssistantAccess
{
    public const string Identity = "home-assistant";

    private const string BridgeFile = "home-assistant-bridge.conf";

    /// <summary>Its part of the site's access rules, or nothing.</summary>
    public static string Rules(Fleet fleet) => TemplateOf(fleet)?.Fill("home-assistant.acl") ?? "";

    /// <summary>Writes the bridge by which a Mosquitto of Home Assistant's own joins the site.</summary>
    public static void WriteBridge(Fleet fleet, MeshFolder site, bool secure)
    {
        if (TemplateOf(fleet) is not { } template)
        {
            site.Remove(BridgeFile);
            return;
        }

        var dial = template.With(
            ("name", $"apportion-{fleet.Name}"),
            ("id", $"site.{Identity}"),
            ("address", $"{BrokerFiles.HostOf(fleet.Broker.Host)}:{fleet.Broker.Port}"),
            ("tls", secure ? template.With(("folder", site.Path), ("identity", Identity)).Fill("dial-tls.conf") : ""));
        site.Write(BridgeFile, template.With(("dial", dial.Fill("dial.conf"))).Fill("bridge-home-assistant.conf"));
    }

    private static Template? TemplateOf(Fleet fleet) => fleet.HomeAssistant is { } spec
        ? new(("fleet", fleet.Name), ("root", new Topics(fleet.Name).Root), ("prefix", spec.DiscoveryPrefix))
        : null;
}
