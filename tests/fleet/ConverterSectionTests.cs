using Apportion.Contracts.Converters;
using static Apportion.Testing.ExampleResources;

namespace Apportion.Contracts.Fleets.Tests;

public class ConverterSectionTests
{
    [Fact]
    public void A_url_gives_host_port_and_unit_and_an_inverter_gets_gentle_defaults()
    {
        var spec = Read("{ driver: sunspec, url: 'modbus://inverter.local:1502/126' }");

        Assert.Equal(("inverter.local", 1502, 126), (spec.Host, spec.TcpPort, spec.Unit));
        Assert.Equal((Seconds(30), Seconds(1), 10), (spec.Hold, spec.MinInterval, spec.DeadbandWatts));
    }

    [Fact]
    public void A_simulink_frame_is_described_by_four_settings() => Assert.Equal(
        new SimulinkFormat { Header = "", Terminator = "\r\n", Type = SampleType.Float64, BigEndian = true },
        Read("""{ driver: simulink, port: /dev/a, header: none, terminator: "\r\n", type: float64, byte_order: big }""").Settings);

    [Fact]
    public void Inverters_with_their_own_units_may_share_a_port() =>
        Assert.Equal(2, Read("{ driver: sunspec, port: /dev/a, unit: 2 }", "{ driver: sunspec, port: /dev/a, unit: 3, hold_s: 60 }").Unit);

    [Theory]
    [InlineData("{ driver: sunspec, url: 'http://host/1' }", null, "modbus://host:502/1")]
    [InlineData("{ driver: sunspec, url: 'modbus://host/300' }", null, "from 0 to 255")]
    [InlineData("{ driver: sunspec, url: 'modbus://host', unit: 3 }", null, "whole address")]
    [InlineData("{ driver: line, port: /dev/a, header: S }", null, "line driver has no use for it")]
    [InlineData("{ driver: simulated, unit: 3 }", null, "simulated driver has no use for it")]
    [InlineData("{ driver: sunspek, url: 'modbus://host', header: S }", null, "Did you mean 'sunspec'?")]
    [InlineData("{ driver: line, port: /dev/a, hold: 3 }", null, "Did you mean 'hold_s'?")]
    [InlineData("{ driver: sunspec, port: /dev/a }", "{ driver: line, port: /dev/a, baud: 9600 }", "different settings")]
    [InlineData("{ driver: line, port: /dev/a, baud: 9600 }", "{ driver: sunspec, port: /dev/a }", "different settings")]
    [InlineData("{ driver: sunspec }", null, "'port' is missing")]
    [InlineData("{ driver: simulink, port: /dev/a, hold_s: 3 }", null, "simulink driver has no use for it")]
    [InlineData("{ driver: simulink, port: /dev/a, type: int16 }", null, "do not fit")]
    [InlineData("{ driver: line, port: /dev/a, ramp_w_per_s: 0 }", null, "out of range")]
    [InlineData("{ driver: line, port: /dev/a }", "{ driver: line, port: /dev/a, baud: 9600 }", "different settings")]
    [InlineData("{ driver: sunspec, port: /dev/a }", "{ driver: sunspec, port: /dev/a }", "its own unit")]
    public void A_wrong_converter_is_one_error_with_its_remedy(string first, string? second, string expected) =>
        Assert.Contains(expected, Assert.Single(Assert.Throws<BadInputException>(() => Read(first, second)).Message.Split('\n')));

    [Fact]
    public void Modem_lines_are_raised_unless_the_file_says_otherwise()
    {
        Assert.True(Read("{ driver: line, port: /dev/a }") is { Dtr: true, Rts: true, UsesPortStream: false });
        Assert.True(Read("{ driver: line, port: /dev/a, dtr: false, rts: false, serial_io: stream }")
            is { Dtr: false, Rts: false, UsesPortStream: true });
    }

    [Fact]
    public void An_inverters_writes_have_two_settings() => Assert.Equal(
        new SunSpecSettings(EnableMode.Toggle, 1000),
        Read("{ driver: sunspec, port: /dev/a, enable: toggle, max_writes_per_day: 1000 }").Settings);

    private static ConverterSpec Read(string first, string? second = null) => FleetFile.Parse(
        $$"""
        fleet: lab
        nodes:
          n1:
            resources:
              a: { kind: generator, max_w: 50000, converter: {{first}} }
              b: { kind: generator, max_w: 1000, converter: {{second ?? "{ driver: simulated }"}} }
        """,
        "/lab/fleet.yaml").Nodes[0].Resources[0].Converter;
}
