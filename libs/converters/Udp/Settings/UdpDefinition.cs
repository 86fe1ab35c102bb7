using System.Net;
using System.Net.Sockets;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>udp</c> driver.</summary>
internal sealed class UdpDefinition : DriverDefinition
{
    private const short DefaultDeviceId = 1;

    public override ConverterSpec Read(Section section, ConverterSpec defaults)
    {
        var spec = ReadReplyKeys(section, ReadUrl(section.Required("url", "udp://127.0.0.1:7000"), defaults));
        var simulator = AddressOf(spec.Host);
        var loopback = simulator?.AddressFamily == AddressFamily.InterNetworkV6 ? IPAddress.IPv6Loopback : IPAddress.Loopback;
        var settings = new UdpSettings
        {
            ListenAddress = ReadAddress(section["listen_address"]) ?? loopback,
            ListenPort = section.Required("listen_port", "7001")?.Integer(1, IPEndPoint.MaxPort) ?? 0,
            AcceptsAnySourcePort = section["any_source_port"]?.Flag() ?? false,
            HasFrequency = section["frequency"]?.Flag() ?? false,
            Format = ReadFormat(section),
        };
        if (settings is { HasFrequency: true, Format.Samples.Type: SampleType.Int16 or SampleType.Int32 })
        {
            section["frequency"]!.Report("whole hertz are too coarse to respond to. Use 'type: float32'.");
        }

        if (settings.ListenPort == spec.TcpPort && simulator is not null && IsOwn(simulator, settings.ListenAddress))
        {
            section["listen_port"]!.Report("'url' names this port too, so the node would measure its own references. Use another port.");
        }

        return spec with { Settings = settings };
    }

    public override string Describe(ConverterSpec spec) => $"udp://{spec.Bus}";

    public override string? Check(IReadOnlyList<ResourceSpec> resources) =>
        base.Check(resources) ?? UdpSettings.Of(resources[0].Converter).Format.Samples.CheckRange(resources);

    /// <summary>No error, since a host's name may stand for loopback, and <c>simulate</c> opens no socket.</summary>
    public override string? Advise(ConverterSpec spec)
    {
        var isOnLoopback = AddressOf(spec.Host) is { } simulator && IPAddress.IsLoopback(simulator);
        return IPAddress.IsLoopback(UdpSettings.Of(spec).ListenAddress) && !isOnLoopback
            ? $"its node listens on loopback, from where it cannot reach {spec}. "
                + "Set 'listen_address' to the node's address on the simulator's network."
            : null;
    }

    /// <summary>Finds converters of one node that have different simulators and would listen on the same socket.</summary>
    public static IEnumerable<string> CheckListenPorts(IEnumerable<ResourceSpec> resources)
    {
        var listeners = resources.Where(resource => resource is { IsControlled: true, Converter.Settings: UdpSettings { ListenPort: > 0 } })
            .DistinctBy(resource => resource.Converter.Bus)
            .Select(resource => (Resource: resource, Settings: UdpSettings.Of(resource.Converter)))
            .ToList();
        return
            from first in listeners.Index()
            from second in listeners.Skip(first.Index + 1).Where(other => ShareSocket(first.Item.Settings, other.Settings)).Take(1)
            select $"{NamesOf([first.Item.Resource, second.Resource])} have different simulators, and both listen on port "
                + $"{second.Settings.ListenPort}. Give each its own 'listen_port'.";
    }

    private static bool ShareSocket(UdpSettings a, UdpSettings b) =>
        a.ListenPort == b.ListenPort
        && a.ListenAddress.AddressFamily == b.ListenAddress.AddressFamily
        && (a.ListenAddress.Equals(b.ListenAddress) || IsWildcard(a.ListenAddress) || IsWildcard(b.ListenAddress));

    private static ConverterSpec ReadUrl(Field? field, ConverterSpec defaults)
    {
        if (field?.Text() is not { } text)
        {
            return defaults;
        }

        if (Uri.TryCreate(text, UriKind.Absolute, out var url)
            && url is { Scheme: "udp", Host.Length: > 0, Port: > 0, UserInfo: "", PathAndQuery: "/", Fragment: "" }
            && !HostRules.IsAmbiguous(url.Host)
            && !IsWildcard(AddressOf(url.Host)))
        {
            return defaults with { Host = url.Host, TcpPort = url.Port };
        }

        field.Report($"{Spelling.Quote(text)} is not a simulator's address. Write it as udp://host:7000, where {HostRules.Remedy}.");
        return defaults;
    }

    private static IPAddress? ReadAddress(Field? field)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (AddressOf(text) is { } address && !HostRules.IsAmbiguous(text))
        {
            return address;
        }

        field.Report($"{Spelling.Quote(text)} is not an IP address. Give one of the node's own, or 0.0.0.0 for all; {HostRules.Remedy}.");
        return null;
    }

    private static DatagramFormat ReadFormat(Section section)
    {
        var isOpalRt = section["layout"]?.Choice(("plain", false), ("opal-rt", true)) ?? false;
        if (isOpalRt)
        {
            section.RefuseUnread(["type", "byte_order"], "the opal-rt layout is always of little-endian float64");
            return DatagramFormat.OpalRt((short?)section["device_id"]?.Integer(0, short.MaxValue) ?? DefaultDeviceId);
        }

        section.RefuseUnread(["device_id"], "only 'layout: opal-rt' has a device");
        var usual = new DatagramFormat();
        return usual with { Samples = SampleFormat.ReadKeys(section, usual.Samples) };
    }

    /// <summary>Null for a name that only a resolver knows.</summary>
    private static IPAddress? AddressOf(string? host)
    {
        if (host == "localhost")
        {
            return IPAddress.Loopback;
        }

        return IPAddress.TryParse(host, out var address) ? address : null;
    }

    private static bool IsOwn(IPAddress address, IPAddress listenAddress) =>
        address.Equals(listenAddress) || (IsWildcard(listenAddress) && IPAddress.IsLoopback(address));

    private static bool IsWildcard(IPAddress? address) => IPAddress.Any.Equals(address) || IPAddress.IPv6Any.Equals(address);
}
