using Apportion.Converters.Modbus;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Tests.Modbus;

public class LateReplyTests
{
    [Fact]
    public async Task A_late_value_on_a_serial_line_is_not_taken_for_another_whoever_asks_next()
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var spec = new ConverterSpec { Driver = DriverKind.Sunspec, Port = cable.Near, ReplyTimeout = Wait.DefaultTimeout };
        await using var far = await SerialTransport.OpenAsync(spec with { Port = cable.Far }, TimeProvider.System);
        await using var device = new FakeDevice(0, [4998, 800, 0]);
        await using var bus = new ModbusBus(spec, TimeProvider.System);
        using var stop = new CancellationTokenSource();
        var serving = ServeAsync(far, device, stop.Token);

        await Assert.ThrowsAsync<NoAnswerException>(
            () => bus.ReadValueAsync(spec with { ReplyTimeout = Seconds(0.3) }, new(0, RegisterType.Unsigned16), Cancel));

        Assert.Equal([800], await bus.ReadValueAsync(spec, new(1, RegisterType.Signed16), Cancel));
        await stop.CancelAsync();
        await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
    }

    /// <summary>Answers the first request only once the second has come.</summary>
    private static async Task ServeAsync(SerialTransport line, FakeDevice device, CancellationToken stop)
    {
        var (framing, buffer, requests) = (new RtuFraming(readsRequests: true), new byte[RtuFraming.MaxFrameBytes], 0);
        List<byte> replies = [];
        while (true)
        {
            var count = await line.ReadAsync(buffer, stop);
            framing.Add(buffer.AsSpan(0, count));
            while (framing.Take(_ => true) is { } request)
            {
                replies.AddRange(framing.Encode(request with { Pdu = Pdu.Serve(request.Pdu, device) }));
                if (++requests > 1)
                {
                    await line.WriteAsync(replies.ToArray(), stop);
                    replies.Clear();
                }
            }
        }
    }
}
