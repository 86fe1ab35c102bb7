using Apportion.Contracts;
using Apportion.Contracts.Messages;

namespace Apportion.HomeAssistant;

/// <summary>The topics and ids under which one fleet appears. A device is a node's id, or <see cref="Names.Fleet"/>.</summary>
internal sealed class HomeAssistantTopics(string fleet, string discoveryPrefix)
{
    private readonly string root = new Topics(fleet).Root + "home-assistant/";

    public string DemandSet { get; } = new Topics(fleet).DemandSet;

    /// <summary>Where Home Assistant says <c>online</c> when it has started.</summary>
    public string Birth => $"{discoveryPrefix}/status";

    public string Availability => root + "availability";

    public string Marker => root + "marker";

    public IReadOnlyList<string> Filters => [Birth, $"{discoveryPrefix}/device/+/config", Energy(Topics.Any), Marker];

    /// <summary>Joins names with an underscore, and doubles their own, so fleet a_b with node c is not fleet a with node b_c.</summary>
    public static string Join(params string[] names) => string.Join('_', names.Select(name => name.Replace("_", "__")));

    public string DeviceId(string device) => Join("apportion", fleet, device);

    public string Config(string device) => $"{discoveryPrefix}/device/{DeviceId(device)}/config";

    public string State(string device) => $"{root}{device}/state";

    public string Energy(string device) => $"{root}{device}/energy";

    /// <summary>The device of this fleet, present or past, that a discovery topic describes. Null for anyone else's.</summary>
    public string? DeviceOfConfig(string topic)
    {
        var start = $"{discoveryPrefix}/device/{DeviceId("")}";
        var device = topic.StartsWith(start, StringComparison.Ordinal) ? topic[start.Length..].Split('/')[0].Replace("__", "_") : "";
        return Names.IsValid(device) && Config(device) == topic ? device : null;
    }
}
