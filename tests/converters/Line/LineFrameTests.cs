using System.Text;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.Line;

public class LineFrameTests
{
    [Fact]
    public void The_checksum_has_the_published_check_value() => Assert.Equal(0x4B37, Crc16.Of("123456789"u8));

    [Fact]
    public void A_reference_is_written_as_documented() =>
        Assert.Equal(
            "$REF,7,gen,833.333,3*1BC2\r\n", Encoding.ASCII.GetString(new RefFrame(7, new("gen", 2500.0 / 3), Seconds(3)).Encode()));

    [Fact]
    public void A_reply_may_carry_keys_and_unknown_ones_are_ignored() => Assert.Equal(
        new AckFrame(7, new("store") { MeasuredWatts = -250.5, DcLinkVolts = 299, SocPercent = 40, AvailableWatts = 900, Fault = "hot" }),
        Parse("ACK,7,store,-250.5,299,fan=2,soc_percent=40,available_w=900,fault=hot"));

    [Fact]
    public void An_empty_field_is_unknown_and_not_zero() =>
        Assert.Equal(new AckFrame(7, new("gen")), Parse("ACK,7,gen,,,soc_percent=,available_w=,fault=0"));

    [Fact]
    public void Less_than_nothing_available_is_nothing_and_not_unknown() =>
        Assert.Equal(new AckFrame(7, new("roof") { AvailableWatts = 0 }), Parse("ACK,7,roof,,,available_w=-2.5"));

    [Theory]
    [InlineData("ACK,7,gen,NaN,300")]
    [InlineData("ACK,7,gen,Infinity,300")]
    [InlineData("ACK,7,gen,1e999,300")]
    [InlineData("ACK,7,gen,12,5,300")]
    [InlineData("ACK,7,gen,12")]
    [InlineData("ACK,-7,gen,12,300")]
    [InlineData("ACK,7,gen,12,300,fault=\u001b[2J")]
    [InlineData("REF,7,gen,,3")]
    [InlineData("REF,7,gen,100,0")]
    [InlineData("NAK,7,gen,12,300")]
    public void A_frame_with_a_good_checksum_and_bad_fields_is_dropped(string body) => Assert.Null(Parse(body));

    [Fact]
    public void Among_noise_and_damaged_frames_exactly_the_sound_ones_are_found()
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var (random, decoder) = (new Random(seed), new LineDecoder());
            for (var sequence = 0u; sequence < 20; sequence++)
            {
                var frame = new AckFrame(sequence, new("gen") { MeasuredWatts = random.Next(-9999, 9999) / 8.0, DcLinkVolts = 300 });
                var bytes = frame.Encode();
                byte[] stream =
                    [.. Noise(random, 400), .. Damaged(random, bytes, ..^7), .. bytes[..random.Next(bytes.Length - 1)], .. bytes];

                Assert.Equal([frame], stream.Select(decoder.Push).OfType<LineFrame>().ToList());
            }
        }
    }

    [Fact]
    public void Any_text_under_a_good_checksum_gives_finite_numbers_or_nothing()
    {
        string[] fields =
            ["ACK", "REF", "7", "gen", "", "-1", "1e400", "NaN", "0x10", " 5", "soc_percent=", "available_w=1e300", "=", "*", "1.5"];
        var random = new Random(1);
        var frames = Enumerable.Range(0, 20_000)
            .Select(_ => Parse($"{fields[random.Next(2)]},7,gen,{string.Join(',', random.GetItems(fields, random.Next(5)))}"))
            .OfType<LineFrame>().ToList();

        Assert.True(frames.Count > 100);
        Assert.All(frames, frame => Assert.InRange(
            frame is AckFrame { Reading: var read } ? read.MeasuredWatts ?? read.AvailableWatts ?? 0 : ((RefFrame)frame).Setpoint.Watts,
            -1,
            7));
    }

    [Theory]
    [InlineData("$REF,7,gen,833.333,3*1BC3\r\n", "'$REF,7,gen,833.333,3*1BC3', whose checksum should be 1BC2")]
    [InlineData("$ACK,7,gen,12,300\r\n", "ends in * and a checksum")]
    [InlineData("$ACK,7,gen,12,300*0000$", "with no CRLF")]
    [InlineData("\u001b[2Jready\n", @"'\x1B[2Jready', which does not start with $")]
    public void What_is_no_frame_is_quoted_with_what_is_wrong(string text, string expected)
    {
        List<string> rejected = [];

        Assert.All(Encoding.ASCII.GetBytes(text).Select(new LineDecoder { Rejected = rejected.Add }.Push), Assert.Null);

        Assert.Contains(expected, Assert.Single(rejected));
    }

    [Fact]
    public void A_mutated_frame_is_the_same_frame_or_a_short_printable_complaint()
    {
        var frame = new AckFrame(7, new("store") { MeasuredWatts = -250.5, DcLinkVolts = 299, SocPercent = 40, Fault = "hot" });
        List<string> rejected = [];
        var decoder = new LineDecoder { Rejected = rejected.Add };

        var found = Enumerable.Range(0, 5000).SelectMany(seed => Damage.Apply(frame.Encode(), seed))
            .Select(decoder.Push).OfType<LineFrame>();

        Assert.Equal([frame], found.Distinct());
        Assert.InRange(rejected.Count, 4000, 20_000);
        Assert.All(rejected, text => Assert.True(text.Length < 450 && text.All(letter => letter is >= ' ' and <= '~'), text));
    }

    private static LineFrame? Parse(string body) =>
        LineFrame.Parse(Encoding.ASCII.GetBytes($"{body}*{Crc16.Of(Encoding.ASCII.GetBytes(body)):X4}"));
}
