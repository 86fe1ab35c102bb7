using Apportion.Testing;

namespace Apportion.Contracts.Fleets.Tests;

/// <summary>Readings and device maps in a fleet file.</summary>
public sealed class DeviceMapTests : IDisposable
{
    private const string Modbus = "driver: modbus, url: 'modbus://device'";
    private const string Set = "write: { set: { register: 1, value: watts } }";

    private readonly TempFolder folder = new();

    [Theory]
    [InlineData("positive: import", "does not say where")]
    [InlineData("topic: a", "'positive' is missing")]
    [InlineData("topic: a, simulated: {}", "'positive' is missing")]
    [InlineData("positive: import, topik: a, pointer: /p", "Did you mean 'topic'?")]
    [InlineData("positive: import, topic: a/#", "wildcard")]
    [InlineData("positive: import, topic: \"a\\nuser site.operator\"", "control character")]
    [InlineData("positive: import, topic: a, url: 'http://meter'", "already comes from 'topic'")]
    [InlineData("positive: import, topic: a, pointer: ENERGY.Power", "not a JSON Pointer")]
    [InlineData("positive: import, topic: a, register: 5", "only a Modbus device has registers")]
    [InlineData("positive: import, topic: a, scale: 0", "every value 0")]
    [InlineData("positive: import, topic: a, poll_s: 1", "not polled")]
    [InlineData("positive: import, url: 'ftp://meter'", "not an HTTP address")]
    [InlineData("positive: import, url: /status", "not an HTTP address")]
    [InlineData("positive: import, url: 'http://admin:secret@meter/'", "holds no login")]
    [InlineData("positive: import, url: 'http://192.168.001.050/'", "leading zeros")]
    [InlineData("positive: import, url: 'modbus://meter/999', register: 1", "not a Modbus address")]
    [InlineData("positive: import, url: 'modbus://meter', type: int32", "without 'register'")]
    [InlineData("positive: import, url: 'modbus://meter', register: 65535, type: int32", "out of range")]
    [InlineData("positive: import, url: 'modbus://meter', register: 1, word_order: low-first", "one word")]
    [InlineData("positive: import, url: 'modbus://meter', register: 1, type: float, word_order: low-first", "'float' is unknown")]
    [InlineData("positive: import, sum: []", "it is empty")]
    [InlineData("positive: import, sum: [{ topic: a }], pointer: /p", "belongs in each reading")]
    public void A_wrong_meter_gets_one_error(string meter, string problem) =>
        Assert.Contains(problem, OneError($"grid: {{ meter: {{ {meter} }} }}\nnodes: {{ a: {{}} }}"));

    [Theory]
    [InlineData(Modbus, "'write' is missing")]
    [InlineData($"{Modbus}, write: {{ discharge: {{ register: 1, value: watts }} }}", "what to write for 0 W")]
    [InlineData($"{Modbus}, write: {{ discharge: {{ register: 1, value: watts }}, zero: {{ register: 1, value: 0 }} }}", "can take power")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: magnitude }} }}", "same for charging as for discharging")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: percent, type: uint16 }} }}", "negative number to register 1")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: 70000 }} }}", "70000 does not fit")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: 40000, type: int16 }} }}", "40000 does not fit")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: 0.5 }} }}", "0.5 does not fit")]
    [InlineData($"{Modbus}, write: {{ set: {{ register: 1, value: watts, table: input }} }}", "only holding registers")]
    [InlineData($"{Modbus}, {Set}, read: {{ power: {{ type: int32 }} }}", "without 'register'")]
    [InlineData($"{Modbus}, {Set}, read: {{ soc_percent: {{}} }}", "'register' is missing")]
    [InlineData($"{Modbus}, {Set}, read: {{ frequency_hz: {{}} }}", "'register' is missing")]
    [InlineData($"{Modbus}, {Set}, read: {{ frequency_hz: {{ register: 1, max: 1kW }} }}", "it is in watts")]
    [InlineData($"{Modbus}, {Set}, when_node_dies: stops", "Add 'hold_s'")]
    [InlineData($"{Modbus}, {Set}, when_node_dies: stops, hold_s: 5, refresh_s: 5", "would let go")]
    [InlineData($"{Modbus}, {Set}, when_node_dies: stops, hold_s: 60, max_writes_per_day: 1000", "every 20 s would use over half")]
    [InlineData("driver: mqtt, write: { set: { topic: t, value: watts, payload: '{}' } }", "no place for it")]
    [InlineData("driver: mqtt, write: { set: { topic: t } }", "'value' is missing")]
    [InlineData("driver: mqtt, write: { set: { topic: t, value: watts, retain: true } }", "never retained")]
    [InlineData("driver: http, write: { set: { url: /p, value: watts } }, read: { power: { url: /p } }", "'url' is missing")]
    [InlineData("driver: http, url: 'http://device', write: { set: { method: get, value: watts } }", "a GET has no body")]
    [InlineData("driver: line, port: tty, write: {}", "the line driver has no use for it")]
    [InlineData("map: sungrow-hs, url: 'modbus://device'", "Did you mean 'sungrow-sh'?")]
    [InlineData("map: none.yaml, url: 'modbus://device'", "there is no such file")]
    [InlineData("map: zendure, url: 'http://device'", "needs the parameter 'serial'")]
    [InlineData("map: zendure, url: 'http://device', params: { seriel: A }", "Did you mean 'serial'?")]
    [InlineData("map: zendure, url: 'http://device', params: { serial: 'A\", \"b' }", "cannot stand in a topic or a payload")]
    [InlineData("map: opendtu, params: { serial: 1 }, port: tty", "the mqtt driver has no use for it")]
    public void A_wrong_converter_gets_one_error(string converter, string problem) =>
        Assert.Contains(problem, OneError(NodeWith(Store("store", converter))));

    [Fact]
    public void Two_resources_cannot_write_to_one_place() => Assert.Contains(
        "'a' and 'b' write their references to register 1 of modbus://device:502/1",
        OneError(NodeWith(Store("a", $"{Modbus}, {Set}"), Store("b", $"{Modbus}, {Set}"))));

    [Fact]
    public void A_reading_cannot_share_a_line_at_another_speed() => Assert.Contains(
        "with other settings",
        OneError(NodeWith(Store("a", $"driver: modbus, port: tty, {Set}"), "b: { kind: load, reading: { port: tty, baud: 2400 } }")));

    [Theory]
    [InlineData("kind: generator, max_w: 1")]
    [InlineData("kind: pv, max_w: 1, profile: paper")]
    public void A_reading_is_for_PV_or_a_load_without_a_profile(string keys) =>
        Assert.Contains("only in place of a profile", OneError(NodeWith($"a: {{ {keys}, reading: {{ topic: t }} }}")));

    [Fact]
    public void A_mistake_in_a_map_file_is_shown_there()
    {
        var map = folder.Write("mine.yaml", "driver: modbus\nread:\n  power: { register: 1, typ: int32 }\n" + Set);

        Assert.Equal(
            $"{map}:3: 'typ': unknown key. Did you mean 'type'?", OneError(NodeWith(Store("a", "map: mine.yaml, url: 'modbus://device'"))));
    }

    [Fact]
    public void A_map_may_be_pasted_from_a_web_page()
    {
        folder.Write("mine.yaml", "\uFEFFdriver: modbus\r\nwrite:\r\n\u00A0\u00A0set: { register: 7, value: watts }\r\n");

        var map = Parse(NodeWith(Store("a", "map: mine.yaml, url: 'modbus://device'"))).Nodes[0].Resources[0].Map();

        Assert.Equal("register 7", map?.Zero[0].Target);
    }

    [Fact]
    public void A_converter_wins_over_its_map_and_its_parameters_over_their_defaults()
    {
        folder.Write("mine.yaml", """
            driver: mqtt
            params: { id: 7, prefix: home }
            when_node_dies: stops
            hold_s: 60
            delay_s: 20
            write: { set: { topic: $prefix/$id/set, value: percent, payload: '{"$schema": $value}' } }
            """);

        var spec = Parse(NodeWith(Store("a", "map: mine.yaml, hold_s: 30, params: { id: 8 }"))).Nodes[0].Resources[0].Converter;

        Assert.Equal((NodeLoss.Stops, 30, 20), (spec.Traits.WhenNodeDies, spec.Hold.TotalSeconds, spec.Delay.TotalSeconds));
        Assert.Equal("""home/8/set {"$schema": -24.68}""", ((DeviceMap)spec.Settings!).Charge[0].Describe(new(-1234, 5000)));
    }

    [Theory]
    [InlineData(1234.56, 1, "1235")]
    [InlineData(1234.56, 0.001, "1.235")]
    [InlineData(1000, -0.333333, "-333")]
    [InlineData(-0.2, 1, "0")]
    [InlineData(0, -1, "0")]
    [InlineData(1e9, 1000, "1000000000000")]
    public void A_value_is_written_to_about_a_watt(double watts, double scale, string text) =>
        Assert.Equal(text, new WriteValue(WriteValueKind.Watts, Scale: scale).TextOf(new(watts, 5000)));

    [Theory]
    [InlineData(", on_min_w: 3000", "on", null)]
    [InlineData(", on_min_w: 3000", "off", "does not switch it on")]
    [InlineData("", "on", "for a relay make on_min_w equal to max_w")]
    public void Fixed_writes_can_carry_only_a_resource_that_has_one_power(string keys, string payload, string? problem)
    {
        var write = $"{{ charge: {{ topic: relay, payload: '{payload}' }}, zero: {{ topic: relay, payload: 'off' }} }}";
        var text = NodeWith($"heater: {{ kind: flexible-load, max_w: 3000{keys}, converter: {{ driver: mqtt, write: {write} }} }}");

        if (problem is null)
        {
            Assert.Equal("relay on", Parse(text).Nodes[0].Resources[0].Map()!.StepsFor(-3000).Single().Describe(new(-3000, 3000)));
        }
        else
        {
            Assert.Contains(problem, OneError(text));
        }
    }

    public void Dispose() => folder.Dispose();

    private static string Store(string name, string converter) =>
        $"{name}: {{ kind: battery, min_w: -2500, max_w: 2500, converter: {{ {converter} }} }}";

    private static string NodeWith(params string[] resources) => $"nodes: {{ n1: {{ resources: {{ {string.Join(", ", resources)} }} }} }}";

    private Fleet Parse(string text) => FleetFile.Parse($"fleet: lab\n{text}\n", folder["fleet.yaml"]);

    private string OneError(string text) => Assert.Single(Assert.Throws<BadInputException>(() => Parse(text)).Message.Split('\n'));
}
