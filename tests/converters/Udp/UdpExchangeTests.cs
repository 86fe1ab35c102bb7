using System.Net;
using Apportion.Converters.Udp;

namespace Apportion.Converters.Tests.Udp;

public class UdpExchangeTests
{
    private static readonly IPEndPoint Peer = new(IPAddress.Loopback, 7000);
    private static readonly ConverterSpec Plain = new() { Driver = DriverKind.Udp, Host = "127.0.0.1", TcpPort = 7000 };
    private static readonly ConverterSpec OpalRt = Plain with { Settings = new UdpSettings { Format = DatagramFormat.OpalRt(1) } };

    private UdpExchange exchange = new(Plain, ["gen"]);

    [Theory]
    [InlineData("", "0 bytes in place of 4")]
    [InlineData("44BB80", "3 bytes in place of 4")]
    [InlineData("44BB800042480000", "8 bytes in place of 4")]
    [InlineData("7FC00000", "not finite")]
    [InlineData("FF800000", "not finite")]
    [InlineData("7F000000", "beyond any power")]
    public void An_unsound_datagram_is_counted_and_explained_and_changes_no_measurement(string hex, string reason)
    {
        Assert.True(exchange.Accept(Seconds(0), Convert.FromHexString("44BB8000"), Peer, Peer));

        Assert.False(exchange.Accept(Seconds(1), Convert.FromHexString(hex), Peer, Peer));

        var reading = Assert.Single(exchange.Readings(Seconds(1)));
        Assert.Equal((1500, 1), (reading.MeasuredWatts, reading.DroppedDatagrams));
        Assert.Contains(reason, reading.Warning);
        Assert.Null(Assert.Single(exchange.Readings(Seconds(7))).Warning);
    }

    [Theory]
    [InlineData("0100010000000800", true)]
    [InlineData("0200010000000800", false)]
    [InlineData("0100010000001000", false)]
    public void An_opal_rt_header_must_give_the_device_and_the_size(string header, bool isAccepted)
    {
        exchange = new(OpalRt, ["gen"]);

        Assert.Equal(isAccepted, exchange.Accept(Seconds(0), Convert.FromHexString(header + "0000000000709740"), Peer, Peer));
    }

    [Theory]
    [InlineData("127.0.0.1:7002", false, false)]
    [InlineData("127.0.0.1:7002", true, true)]
    [InlineData("127.0.0.2:7000", false, false)]
    [InlineData("127.0.0.2:7000", true, false)]
    public void Only_the_peer_is_heard(string source, bool acceptsAnySourcePort, bool isAccepted)
    {
        exchange = new(Plain with { Settings = new UdpSettings { AcceptsAnySourcePort = acceptsAnySourcePort } }, ["gen"]);

        Assert.Equal(isAccepted, exchange.Accept(Seconds(0), new byte[4], IPEndPoint.Parse(source), Peer));
    }

    [Fact]
    public void A_datagram_that_is_overtaken_or_repeated_is_late_but_a_count_may_wrap_or_start_again()
    {
        exchange = new(OpalRt, ["gen"]);

        Assert.True(Hear(0, int.MaxValue));
        Assert.False(Hear(0.1, int.MaxValue));
        Assert.False(Hear(0.2, int.MaxValue - 1));
        Assert.True(Hear(0.3, int.MinValue));
        Assert.True(Hear(0.4, -5));
        Assert.True(Hear(0.5, 5000));
        Assert.False(Hear(1.4, 1));
        Assert.True(Hear(1.6, 2));

        bool Hear(double seconds, int sequence) =>
            exchange.Accept(Seconds(seconds), DatagramFormat.OpalRt(1).Encode(sequence, [100]), Peer, Peer);
    }

    [Fact]
    public void A_simulator_that_has_never_answered_is_a_warning_and_one_that_stops_is_a_fault()
    {
        exchange.Request(Seconds(0), [100]);
        Assert.True(exchange.ReadingsIfSilent(Seconds(1)) is [{ Fault: null, Warning: null, MeasuredWatts: null }]);
        Assert.True(exchange.ReadingsIfSilent(Seconds(3)) is [{ Fault: null, Warning: not null, MeasuredWatts: null }]);

        exchange.Accept(Seconds(4), new byte[4], Peer, Peer);
        exchange.Accept(Seconds(5), new byte[3], Peer, Peer);

        Assert.Empty(exchange.ReadingsIfSilent(Seconds(6)));
        var lost = Assert.Single(exchange.ReadingsIfSilent(Seconds(6.5)));
        Assert.Matches("stopped answering.*3 bytes", lost.Fault);
        Assert.Null(lost.MeasuredWatts);
    }

    [Fact]
    public void Where_replies_are_required_a_simulator_that_has_never_answered_is_a_fault()
    {
        exchange = new(Plain with { RequireReplies = true }, ["gen"]);
        exchange.Request(Seconds(0), [100]);

        Assert.Empty(exchange.ReadingsIfSilent(Seconds(1)));
        Assert.Contains("has never answered", Assert.Single(exchange.ReadingsIfSilent(Seconds(3))).Fault);
    }
}
