using Apportion.Converters.Modbus;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.Modbus;

public class EchoTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void However_the_bytes_are_split_an_exchange_ends_with_the_last_byte_of_the_reply(bool echoes)
    {
        var random = new Random(1);
        var (filter, framing, device) = (new EchoFilter(), new RtuFraming(readsRequests: false), new FakeDevice(0, new ushort[60_000]));
        for (var i = 0; i < 5000; i++)
        {
            var address = (ushort)random.Next(ushort.MaxValue);
            ushort[] values = [.. Enumerable.Range(0, random.Next(1, 3)).Select(_ => (ushort)random.Next())];
            var request = i % 4 == 0 ? Pdu.ReadRequest(address, random.Next(1, 20)) : Pdu.WriteRequest(address, values);
            var (sent, reply) = (framing.Encode(new(1, request)), Pdu.Serve(request, device));
            byte[] stream = [.. Noise(random, 3), .. echoes ? sent : [], .. framing.Encode(new(1, reply))];
            framing.Clear();
            filter.Sent(sent);

            List<byte[]?> taken = [];
            foreach (var piece in stream.Chunk(random.Next(1, 20)))
            {
                filter.Pass(piece, framing);
                taken.Add(framing.Take(frame => frame.Unit == 1 && Pdu.IsReplyTo(request, frame.Pdu))?.Pdu);
            }

            filter.Replied();
            Assert.Equal(reply, taken[^1]);
            Assert.All(taken.SkipLast(1), Assert.Null);
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_first_write_is_acknowledged_and_a_refusal_is_heard_whether_or_not_the_adapter_echoes(bool echoes)
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var spec = new ConverterSpec { Driver = DriverKind.Sunspec, Port = cable.Near, ReplyTimeout = Seconds(2) };
        await using var far = await SerialTransport.OpenAsync(spec with { Port = cable.Far }, TimeProvider.System);
        await using var device = new FakeDevice(0, new ushort[10]);
        await using var bus = new ModbusBus(spec, TimeProvider.System);
        using var stop = new CancellationTokenSource();
        var serving = ServeAsync(far, device, echoes, stop.Token);

        await bus.WriteAsync(spec, 3, [7], Cancel);
        await Assert.ThrowsAsync<ModbusException>(() => bus.WriteAsync(spec, 30, [7], Cancel));

        Assert.Equal([7], await bus.ReadAsync(spec, 3, 1, Cancel));
        await stop.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    private static async Task ServeAsync(SerialTransport line, FakeDevice device, bool echoes, CancellationToken stop)
    {
        var (framing, buffer) = (new RtuFraming(readsRequests: true), new byte[RtuFraming.MaxFrameBytes]);
        while (true)
        {
            var count = await line.ReadAsync(buffer, stop);
            await line.WriteAsync(buffer.AsMemory(0, echoes ? count : 0), stop);
            framing.Add(buffer.AsSpan(0, count));
            if (framing.Take(_ => true) is { } request)
            {
                await line.WriteAsync(framing.Encode(request with { Pdu = Pdu.Serve(request.Pdu, device) }), stop);
            }
        }
    }
}
