using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Mesh;

/// <summary>
/// Lets a meter or a node's devices onto a broker of the mesh: with a certificate of their own, and on the topics that the fleet file
/// names for them and no others.
/// </summary>
/// <param name="Service">The user that reads the devices and commands them.</param>
/// <param name="Device">The user that the devices connect as. It has a dot, which no node's name has.</param>
/// <param name="FileName">The name of that user's certificate and key, without the extension.</param>
internal sealed record DeviceAccess(string Service, string Device, string FileName, string[] Readings, string[] Commands)
{
    public bool IsNeeded => Readings.Length + Commands.Length > 0;

    /// <summary>A block of access rules, or none.</summary>
    public IEnumerable<string> Rules => IsNeeded
        ? [$"# The fleet file's topics for {Device}.\n{RulesOf(Service, Readings, Commands)}", RulesOf(Device, Commands, Readings)]
        : [];

    public static DeviceAccess OfMeter(Fleet fleet) =>
        new("site.aggregator", "site.meter", "meter", [.. (fleet.Grid.Meter?.Reading?.OwnBrokerTopics ?? []).Distinct()], []);

    public static DeviceAccess Of(NodeSpec node)
    {
        var readings = node.Resources.SelectMany(resource => resource.Readings()).SelectMany(reading => reading.OwnBrokerTopics);
        var commands = node.Resources.SelectMany(resource => resource.Map()?.OwnBrokerTopics ?? []);
        return new(node.Id, $"{node.Id}.device", "device", [.. readings.Distinct()], [.. commands.Distinct()]);
    }

    /// <exception cref="BadInputException">A device would be let onto one of the fleet's own topics.</exception>
    public static void Check(Fleet fleet)
    {
        var root = new Topics(fleet.Name).Root;
        var topics = fleet.Nodes.Select(Of).Append(OfMeter(fleet)).SelectMany(access => access.Readings.Concat(access.Commands));
        if (topics.FirstOrDefault(topic => topic.StartsWith(root, StringComparison.Ordinal)) is { } own)
        {
            throw new BadInputException($"A device uses the topic {own}, but all under {root} is the fleet's own. Give it another.");
        }
    }

    /// <summary>What a user needs to know to connect the devices, or null if the fleet has none on the mesh's brokers.</summary>
    public static string? AdviceFor(Fleet fleet) => fleet.Nodes.Select(Of).Append(OfMeter(fleet)).Any(access => access.IsNeeded)
        ? "Devices connect with TLS, trusting ca.crt: the meter with site/meter.crt and meter.key, and a node's devices with "
            + "device.crt and device.key in its folder. A device that takes no certificate needs a broker of its own, named by 'broker'."
        : null;

    public void Issue(CertificateAuthority? authority, MeshFolder folder)
    {
        if (IsNeeded)
        {
            authority?.Issue(folder, FileName, Device, []);
        }
    }

    private static string RulesOf(string user, string[] read, string[] written) => string.Join(
        '\n', [$"user {user}", .. read.Select(topic => $"topic read {topic}"), .. written.Select(topic => $"topic write {topic}")]);
}
