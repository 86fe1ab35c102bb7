using Apportion.Converters.Modbus;

namespace Apportion.Converters.Tests.Modbus;

public sealed class RegisterWriterTests : IAsyncDisposable
{
    private readonly FakeDevice device = new(0, new ushort[5]);
    private readonly List<byte> functions = [];

    public ValueTask DisposeAsync() => device.DisposeAsync();

    [Theory]
    [InlineData(6, true, new byte[] { 16, 16 })]
    [InlineData(6, false, new byte[] { 16, 16 })]
    [InlineData(16, true, new byte[] { 6, 6, 6, 6 })]
    [InlineData(16, false, new byte[] { 6, 6, 6, 6 })]
    public async Task A_function_that_a_device_refuses_or_ignores_is_not_used_again(byte lacking, bool isSilent, byte[] used)
    {
        IOException failure = isSilent ? new NoAnswerException("") : new ModbusException(ExceptionCode.IllegalFunction);
        var writer = Writer(pdu => pdu[0] == lacking ? failure : null);
        await writer.WriteAsync(0, [[9], [9, 9]], Cancel);
        await writer.WriteAsync(4, [[9]], Cancel);
        functions.Clear();

        await writer.WriteAsync(0, [[1], [2, 3]], Cancel);
        await writer.WriteAsync(4, [[4]], Cancel);

        Assert.Equal([1, 2, 3, 0, 4], device.Read(0, 5));
        Assert.Equal(used, functions);
    }

    [Fact]
    public async Task A_lost_frame_does_not_split_a_32_bit_value()
    {
        await Writer(_ => functions.Count == 1 ? new NoAnswerException("") : null).WriteAsync(0, [[2, 3]], Cancel);

        Assert.Equal([16, 16], functions);
    }

    [Fact]
    public async Task A_device_that_was_away_for_its_first_write_is_not_split_for_good()
    {
        var writer = Writer(_ => functions.Count <= 2 ? new NoAnswerException("") : null);
        await writer.WriteAsync(0, [[2, 3]], Cancel);

        await writer.WriteAsync(0, [[4, 5]], Cancel);

        Assert.Equal([16, 16, 6, 6, 16, 16], functions);
    }

    [Fact]
    public async Task No_half_is_written_of_a_32_bit_value_that_the_device_refuses()
    {
        var writer = Writer(pdu => pdu[0] == 16 ? new ModbusException(ExceptionCode.IllegalDataValue) : null);

        await Assert.ThrowsAsync<ModbusException>(() => writer.WriteAsync(0, [[0xFFFF, 0xE890]], Cancel));

        Assert.Empty(device.Writes);
    }

    private RegisterWriter Writer(Func<byte[], IOException?> failure) => new((pdu, _) =>
    {
        functions.Add(pdu[0]);
        return failure(pdu) is { } error ? Task.FromException(error) : Task.FromResult(Pdu.Serve(pdu, device));
    });
}
