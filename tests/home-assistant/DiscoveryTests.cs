using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.HomeAssistant.Tests;

public sealed class DiscoveryTests
{
    private const string Barn = "homeassistant/device/apportion_my__farm_barn/config";
    private const string House = "homeassistant/device/apportion_my__farm_house/config";

    private static readonly string[] SensorKeys = ["state_topic", "value_template", "expire_after", "device_class"];

    /// <summary>The options that the schema of each platform in Home Assistant's MQTT integration has, of those that are used.</summary>
    private static readonly Dictionary<string, string[]> KeysOfPlatform = new()
    {
        ["sensor"] = [.. SensorKeys, "unit_of_measurement", "state_class", "suggested_display_precision"],
        ["binary_sensor"] = [.. SensorKeys, "json_attributes_topic", "json_attributes_template"],
        ["number"] =
        [
            "state_topic", "value_template", "command_topic", "command_template", "device_class", "unit_of_measurement", "mode", "min",
            "max", "step",
        ],
        ["button"] = ["command_topic", "payload_press"],
    };

    [Fact]
    public void Every_payload_keeps_to_Home_Assistants_schemas()
    {
        var configs = new Site().Connect().Configs.ToList();
        var components = configs.SelectMany(config => config["components"]!.AsObject()).Select(entry => entry.Value!.AsObject()).ToList();
        (string?, string?, string?)[] measurements =
        [
            ("power", "W", "measurement"), ("battery", "%", "measurement"), ("energy", "Wh", "total_increasing"),
        ];

        Assert.Equal(["my_farm", "my_farm barn", "my_farm house"], configs.Select(config => (string?)config["device"]!["name"]));
        Assert.All(configs, config =>
            Assert.Equal(["device", "origin", "availability_mode", "availability", "components"], config.Select(entry => entry.Key)));
        Assert.Distinct(components.Select(component => (string)component["unique_id"]!));
        Assert.All(components, component => Assert.Empty(component.Select(entry => entry.Key)
            .Except(["platform", "name", "unique_id", .. KeysOfPlatform[(string)component["platform"]!]])));
        Assert.All(components.Where(component => component.ContainsKey("state_class")), sensor => Assert.Contains(
            ((string?)sensor["device_class"], (string?)sensor["unit_of_measurement"], (string?)sensor["state_class"]), measurements));
    }

    [Fact]
    public async Task The_templates_give_what_Home_Assistant_expects_when_Jinja_renders_them()
    {
        var site = new Site().Connect();
        site.Run(Site.Report(storeWatts: -1500.04), seconds: 1);

        var shown = await RenderAsync(site);

        Assert.Equal("-1500", shown["my_farm barn: big-store power"]);
        Assert.Equal("62.5", shown["my_farm barn: big-store charge"]);
        Assert.Equal("0", shown["my_farm barn: roof energy produced"]);
        Assert.Equal("OFF", shown["my_farm barn: Problem"]);
        Assert.Equal("unavailable", shown["my_farm house: Power"]);
        Assert.Equal("None", shown["my_farm: Power to grid"]);
        Assert.Equal("1970-01-01T01:00:00+00:00", shown["my_farm: Demand until"]);
        Assert.Equal("ON", shown["my_farm: Problem"]);
        Assert.Equal("""{"problems": ["house: It is offline."]}""", shown["my_farm: Problem attributes"]);
        Assert.Equal("2500", shown["my_farm: Demand for 30 min"]);
        Assert.True(DemandRequest.TryParse(Encoding.UTF8.GetBytes(shown["my_farm: Demand for 30 min command"]), out var demand, out _));
        Assert.Equal(new(-700, Duration: TimeSpan.FromMinutes(30)), demand);
    }

    [Fact]
    public void Discovery_and_states_are_sent_again_when_Home_Assistant_starts()
    {
        var site = new Site().Connect();
        site.Run(Site.Report(0), seconds: 1);
        site.Sent.Clear();

        site.Receive("homeassistant/status", "offline");
        Assert.Empty(site.Sent);
        site.Receive("homeassistant/status", "online");
        site.Run(Site.Report(0), seconds: 1);

        Assert.Contains(site.Sent, message => message.Topic == Barn);
        Assert.Contains(site.Sent, message => message.Topic == "apportion/my_farm/home-assistant/barn/state");
    }

    [Fact]
    public void A_node_and_a_resource_that_the_fleet_file_no_longer_has_are_removed_and_other_fleets_are_left()
    {
        var before = new Site().Connect();
        before.Run(Site.Report(0), seconds: 1);
        string[] others = ["homeassistant/device/apportion_my__farm__2_house/config", "homeassistant/device/apportion_my_farm__x/config"];
        Array.ForEach(others, topic => before.Retained[topic] = before.Retained[House]);
        const string Smaller = "fleet: my_farm\nhome_assistant: true\nnodes: { barn: { resources: { roof: { kind: pv, max_w: 4000 } } } }";

        var after = new Site(Smaller, before.Retained).Connect();

        Assert.DoesNotContain(House, after.Retained.Keys);
        Assert.DoesNotContain("apportion/my_farm/home-assistant/house/energy", after.Retained.Keys);
        Assert.All(others, topic => Assert.Contains(topic, after.Retained.Keys));
        var removal = Site.Parse(after.Sent.First(message => message.Topic == Barn).Payload)["components"]!;
        Assert.Equal("""{"platform":"sensor"}""", removal["big-store_soc"]!.ToJsonString());
        Assert.Null(Site.Parse(after.Retained[Barn])["components"]!["big-store_soc"]);
    }

    [Theory]
    [InlineData("[]")]
    [InlineData("""{"components": {"a": 1, "b": {"platform": [], "c": 1}}, "roof_produced": "many"}""")]
    [InlineData("""{"components": 1, "components": 2}""")]
    [InlineData("""{"roof_produced": 1e999}""")]
    [InlineData("""{"components": {"\ud800": {}}}""")]
    public void A_damaged_retained_message_changes_nothing(string payload)
    {
        var site = new Site();
        site.Controller.Connected(TimeSpan.Zero);
        site.Controller.Output.Clear();

        site.Receive(Barn, payload);
        site.Receive("apportion/my_farm/home-assistant/barn/energy", payload);

        Assert.Empty(site.Sent);
        Assert.Equal(0, site.Counter("barn", "roof_produced"));
    }

    [Theory]
    [InlineData("maybe")]
    [InlineData("{ discovery_prefix: 'ha/#' }")]
    [InlineData("{ discovery_prefix: apportion/f }")]
    [InlineData("{ demand_duration_s: 0 }")]
    public void A_wrong_setting_is_refused(string setting) =>
        Assert.Throws<BadInputException>(() => new Site(Site.Farm.Replace("{ demand_duration_s: 1800 }", setting)));

    private static async Task<Dictionary<string, string>> RenderAsync(Site site)
    {
        using var folder = new TempFolder();
        var messages = new JsonObject();
        site.Sent.ForEach(message => messages[message.Topic] = Encoding.UTF8.GetString(message.Payload));
        var script = Path.Combine(Repository.Root, "tests", "home-assistant", "render.py");
        var outcome = await ChildProcess.RunAsync("/usr/bin/python3", [script, folder.Write("messages.json", messages.ToJsonString())]);
        Assert.SkipWhen(outcome.Error.Contains("No module named 'jinja2'"), "python3-jinja2 is missing.");
        Assert.Equal("", outcome.Error);
        return JsonNode.Parse(outcome.Output)!.AsObject().ToDictionary(entry => entry.Key, entry => (string)entry.Value!);
    }
}
