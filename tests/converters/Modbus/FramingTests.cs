using Apportion.Converters.Modbus;

namespace Apportion.Converters.Tests.Modbus;

public class FramingTests
{
    [Fact]
    public void Requests_have_the_bytes_of_the_standard()
    {
        Assert.Equal("1103006B00037687", Convert.ToHexString(new RtuFraming(false).Encode(new(0x11, Pdu.ReadRequest(0x6B, 3)))));
        Assert.Equal("000700000006110600010003", Convert.ToHexString(new TcpFraming().Encode(new(0x11, Pdu.WriteRequest(1, [3]), 7))));
        Assert.Equal("100001000204000A0102", Convert.ToHexString(Pdu.WriteRequest(1, [0x000A, 0x0102])));
    }

    [Fact]
    public void On_a_noisy_line_only_the_sound_reply_of_the_right_unit_and_shape_is_taken_however_it_is_split()
    {
        for (var seed = 0; seed < 1000; seed++)
        {
            var (random, framing) = (new Random(seed), new RtuFraming(readsRequests: false));
            var count = random.Next(1, Pdu.MaxReadRegisters);
            var (request, reply) = (Pdu.ReadRequest(40000, count), Reply(random, count));
            byte[] stream =
            [
                .. Noise(random, 300),
                .. Damaged(random, framing.Encode(new(1, Reply(random, count))), ..),
                .. framing.Encode(new(2, Reply(random, count))),
                .. framing.Encode(new(1, Reply(random, count + 1))),
                .. framing.Encode(new(1, reply)),
            ];

            var taken = Feed(framing, stream, random, frame => frame.Unit == 1 && Pdu.IsReplyTo(request, frame.Pdu));

            Assert.Equal(reply, Assert.Single(taken).Pdu);
        }
    }

    [Fact]
    public void TCP_frames_survive_any_split_and_noise_is_an_error_or_nothing()
    {
        for (var seed = 0; seed < 1000; seed++)
        {
            var (random, framing) = (new Random(seed), new TcpFraming());
            var frames = Enumerable.Range(0, 5).Select(i => new Frame(1, Reply(random, random.Next(1, 126)), (ushort)i)).ToList();

            var taken = Feed(framing, [.. frames.SelectMany(framing.Encode)], random, frame => frame.Transaction != 2);

            Assert.Equal(frames.Where(frame => frame.Transaction != 2).Select(frame => frame.Pdu), taken.Select(frame => frame.Pdu));
            Assert.True(Record.Exception(() => Assert.Empty(Feed(framing, Noise(random, 20), random, _ => true))) is null or IOException);
        }
    }

    [Fact]
    public void Any_request_gets_a_reply_that_answers_it_or_refuses_it()
    {
        var random = new Random(1);
        var registers = new FakeDevice(0, new ushort[ushort.MaxValue / 2]);
        var served = 0;
        for (var i = 0; i < 50_000; i++)
        {
            byte[] request = [random.GetItems<byte>([3, 6, 16, 4], 1)[0], .. random.GetItems<byte>([0, 0, 1, 2, 200], random.Next(9))];
            var reply = Pdu.Serve(request, registers);

            Assert.True(Pdu.IsReplyTo(request, reply), Convert.ToHexString(request));
            served += reply[0] < Pdu.ExceptionFlag ? 1 : 0;
        }

        Assert.InRange(served, 500, 5000);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Any_bytes_in_a_sound_envelope_are_a_reply_of_the_right_length_or_nothing(bool isSerial)
    {
        var (random, taken) = (new Random(1), 0);
        Framing framing = isSerial ? new RtuFraming(readsRequests: false) : new TcpFraming();
        byte[][] requests = [Pdu.ReadRequest(0, 1), Pdu.ReadRequest(0, 1, Pdu.ReadInputRegisters), Pdu.WriteRequest(2, [3, 4])];
        for (var i = 0; i < 20_000; i++)
        {
            var request = requests[i % requests.Length];
            framing.Clear();
            framing.Add(framing.Encode(new(1, random.GetItems<byte>([0, 2, 2, 3, 4, 16, 0x83, 0xFF], random.Next(1, 7)))));

            if (framing.Take(frame => Pdu.IsReplyTo(request, frame.Pdu)) is { Pdu: var reply })
            {
                var expectedLength = Pdu.IsRead(request) ? 4 : 5;
                Assert.Equal(request[0], reply[0] & ~Pdu.ExceptionFlag);
                Assert.Equal(reply[0] > Pdu.ExceptionFlag ? 2 : expectedLength, reply.Length);
                taken++;
            }
        }

        Assert.InRange(taken, 100, 1000);
    }

    private static byte[] Reply(Random random, int count) =>
        [Pdu.ReadHoldingRegisters, (byte)(2 * count), .. Enumerable.Range(0, 2 * count).Select(_ => (byte)random.Next(256))];

    private static List<Frame> Feed(Framing framing, byte[] stream, Random random, Func<Frame, bool> wanted)
    {
        List<Frame> taken = [];
        foreach (var piece in stream.Chunk(random.Next(4, 200)))
        {
            framing.Add(piece);
            while (framing.Take(wanted) is { } frame)
            {
                taken.Add(frame);
            }
        }

        return taken;
    }
}
