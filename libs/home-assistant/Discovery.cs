using System.Text.Json;
using System.Text.Json.Nodes;
using Apportion.Contracts;

namespace Apportion.HomeAssistant;

/// <summary>Writes the payloads of Home Assistant's MQTT device discovery, which it has had since version 2024.11.</summary>
/// <param name="statePeriod">How often states are sent.</param>
internal sealed class Discovery(HomeAssistantTopics topics, TimeSpan statePeriod)
{
    private static readonly string Version = typeof(Discovery).Assembly.GetName().Version!.ToString(3);

    /// <summary>A last will can be lost with its broker, so a sensor also becomes unavailable when its states stop.</summary>
    private readonly int expireAfterSeconds = (int)Math.Ceiling(3 * statePeriod.TotalSeconds) + 15;

    /// <summary>
    /// Home Assistant keeps an entity that is merely left out. It removes one that is listed with nothing but its platform.
    /// </summary>
    /// <param name="earlier">The payload that the broker has retained.</param>
    /// <returns><paramref name="present"/> with such entries added, or null if there is nothing to remove.</returns>
    public static JsonObject? WithRemovals(JsonObject present, byte[] earlier)
    {
        var config = present.DeepClone().AsObject();
        var components = config["components"]!.AsObject();
        var presentCount = components.Count;
        foreach (var (key, component) in JsonPayload.Read(earlier)?["components"] as JsonObject ?? [])
        {
            if (component is JsonObject { Count: > 1 } options && options["platform"]?.GetValueKind() == JsonValueKind.String)
            {
                components.TryAdd(key, new JsonObject { ["platform"] = options["platform"]!.DeepClone() });
            }
        }

        return components.Count > presentCount ? config : null;
    }

    public JsonObject ConfigOf(Device device)
    {
        var components = new JsonObject();
        foreach (var entity in device.Entities.Append(ProblemSensor(device)))
        {
            components[entity.Key] = ComponentOf(device, entity);
        }

        return new()
        {
            ["device"] = InfoOf(device),
            ["origin"] = new JsonObject { ["name"] = "Apportion", ["sw_version"] = Version },
            ["availability_mode"] = "all",
            ["availability"] = new JsonArray(
                new JsonObject { ["topic"] = topics.Availability },
                new JsonObject
                {
                    ["topic"] = topics.State(device.Id),
                    ["value_template"] = "{{ 'online' if value_json.online else 'offline' }}",
                }),
            ["components"] = components,
        };
    }

    private JsonObject InfoOf(Device device)
    {
        var isFleet = device.Id == Names.Fleet;
        var info = new JsonObject
        {
            ["identifiers"] = new JsonArray(topics.DeviceId(device.Id)),
            ["name"] = device.Name,
            ["manufacturer"] = "Apportion",
            ["model"] = isFleet ? "Fleet" : "Node",
        };
        if (!isFleet)
        {
            info["via_device"] = topics.DeviceId(Names.Fleet);
        }

        return info;
    }

    private Entity ProblemSensor(Device device)
    {
        var options = Entity.OptionsFor("binary_sensor", "Problem");
        options["device_class"] = "problem";
        options["state_topic"] = topics.State(device.Id);
        options["value_template"] = "{{ 'ON' if value_json.problems else 'OFF' }}";
        options["json_attributes_topic"] = topics.State(device.Id);
        options["json_attributes_template"] = "{{ {'problems': value_json.problems} | tojson }}";
        return new("problem", options);
    }

    private JsonObject ComponentOf(Device device, Entity entity)
    {
        var options = entity.Options.DeepClone().AsObject();
        options["unique_id"] = $"{topics.DeviceId(device.Id)}_{entity.Key}";
        if (entity.State is not null || entity.CountedWatts is not null)
        {
            options["state_topic"] = entity.State is null ? topics.Energy(device.Id) : topics.State(device.Id);
            options["value_template"] = $"{{{{ value_json['{entity.Key}'] }}}}";
        }

        if ((string?)options["platform"] is "sensor" or "binary_sensor")
        {
            options["expire_after"] = expireAfterSeconds;
        }

        return options;
    }
}
