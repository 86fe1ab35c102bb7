using System.Net;
using Apportion.Contracts;

namespace Apportion.Converters.Tests.Udp;

/// <summary>These only read fleet files, and open no socket.</summary>
public class UdpDefinitionTests
{
    private const string Local = "url: 'udp://127.0.0.1:7000', listen_port: 7001";

    [Fact]
    public void By_default_a_node_listens_on_loopback_for_big_endian_singles_from_its_peer()
    {
        var spec = Read(Local);

        var settings = UdpSettings.Of(spec);
        Assert.Equal(("udp://127.0.0.1:7000", NodeLoss.KeepsReference, null), ($"{spec}", spec.Traits.WhenNodeDies, spec.Advice));
        Assert.Equal((IPAddress.Loopback, 7001, false), (settings.ListenAddress, settings.ListenPort, settings.AcceptsAnySourcePort));
        Assert.Equal(new(SampleType.Float32, BigEndian: true), settings.Format.Samples);
        Assert.Equal(IPAddress.IPv6Loopback, UdpSettings.Of(Read("url: 'udp://[::1]:7000', listen_port: 7001")).ListenAddress);
    }

    [Fact]
    public void A_simulator_on_another_machine_needs_an_address_to_listen_on()
    {
        const string Remote = "url: 'udp://192.0.2.1:7000', listen_port: 7000";

        Assert.Equal(IPAddress.Loopback, UdpSettings.Of(Read(Remote)).ListenAddress);
        Assert.Contains("listen_address", Read(Remote).Advice);
        Assert.Null(Read($"{Remote}, listen_address: 192.0.2.2").Advice);
    }

    [Theory]
    [InlineData("listen_port: 7001", "'url' is missing")]
    [InlineData("url: 'udp://127.0.0.1:7000'", "'listen_port' is missing")]
    [InlineData("url: 'udp://127.0.0.1', listen_port: 7001", "udp://host:7000")]
    [InlineData("url: 'tcp://127.0.0.1:7000', listen_port: 7001", "udp://host:7000")]
    [InlineData("url: 'udp://0.0.0.0:7000', listen_port: 7001", "udp://host:7000")]
    [InlineData("url: 'udp://127.000.000.010:7000', listen_port: 7001", "no leading zeros")]
    [InlineData("url: 'udp://localhost:7000', listen_port: 7000", "its own references")]
    [InlineData("url: 'udp://127.0.0.1:7000', listen_port: 7000, listen_address: 0.0.0.0", "its own references")]
    [InlineData($"{Local}, listen_address: eth0", "not an IP address")]
    [InlineData($"{Local}, listen_address: 7001", "not an IP address")]
    [InlineData($"{Local}, layout: opal", "opal-rt")]
    [InlineData($"{Local}, layout: opal-rt, byte_order: big", "always of little-endian float64")]
    [InlineData($"{Local}, device_id: 2", "only 'layout: opal-rt'")]
    [InlineData($"{Local}, type: int32, frequency: true", "whole hertz")]
    [InlineData($"{Local}, type: int16", "do not fit")]
    [InlineData($"{Local}, hold_s: 3", "udp driver has no use for it")]
    public void A_mistake_is_one_error_with_its_remedy(string keys, string expected) =>
        Assert.Contains(expected, Assert.Single(Assert.Throws<BadInputException>(() => Read(keys)).Message.Split('\n')));

    [Theory]
    [InlineData(Local, false)]
    [InlineData("url: 'udp://127.0.0.1:7002', listen_port: 7003", false)]
    [InlineData("url: 'udp://127.0.0.1:7002', listen_port: 7001, listen_address: 127.0.0.2", false)]
    [InlineData("url: 'udp://127.0.0.1:7002', listen_port: 7001", true)]
    [InlineData("url: 'udp://127.0.0.1:7002', listen_port: 7001, listen_address: 0.0.0.0", true)]
    public void Two_simulators_of_one_node_cannot_share_a_socket(string second, bool isRefused)
    {
        var error = Record.Exception(() => FleetFile.Parse(
            $$"""
            fleet: lab
            nodes:
              n1:
                resources:
                  a: { kind: generator, max_w: 1000, converter: { driver: udp, {{Local}} } }
                  b: { kind: generator, max_w: 1000, converter: { driver: udp, {{second}} } }
            """,
            "/lab/fleet.yaml"));

        var message = error?.Message ?? "";
        Assert.Equal((isRefused, isRefused), (error is BadInputException, message.Contains("both listen", StringComparison.Ordinal)));
    }

    private static ConverterSpec Read(string keys) => FleetFile.Parse(
        $$"""
        fleet: lab
        nodes:
          n1:
            resources:
              gen: { kind: generator, max_w: 50000, converter: { driver: udp, {{keys}} } }
        """,
        "/lab/fleet.yaml").Nodes[0].Resources[0].Converter;
}
