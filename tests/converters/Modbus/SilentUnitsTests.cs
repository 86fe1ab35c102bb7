using Apportion.Converters.Modbus;
using Apportion.Converters.Tests.SunSpec;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Converters.Tests.Modbus;

/// <summary>A gateway behind which only unit 1 answers, on a clock that moves only when told to.</summary>
public sealed class SilentUnitsTests : IAsyncDisposable
{
    private readonly FakeTimeProvider time = new();
    private readonly FakeDevice device = new(40000, Dumps.Inverter());
    private readonly ConverterSpec spec;
    private readonly ModbusBus bus;

    public SilentUnitsTests()
    {
        spec = device.Serve() with { ReplyTimeout = Seconds(1) };
        bus = new(spec, time);
    }

    [Fact]
    public async Task Silent_units_take_turns_at_one_try_in_3_s_and_hold_up_neither_a_live_one_nor_its_second_try()
    {
        Assert.True(await AnswersAsync(1));
        foreach (var unit in new byte[] { 2, 2, 3, 3, 4, 4 })
        {
            Assert.False(await AnswersAsync(unit));
            time.Advance(Seconds(1));
        }

        Task[] tries = [AnswersAsync(2), AnswersAsync(3), AnswersAsync(4)];

        for (var turn = 0; turn < tries.Length; turn++)
        {
            await tries[turn].WaitAsync(Wait.DefaultTimeout, TimeProvider.System, Cancel);
            for (var i = 0; i < 20; i++)
            {
                device.FailsWith = i == 10 ? ExceptionCode.GatewayTargetFailedToRespond : null;
                Assert.Equal(i != 10, await AnswersAsync(1));
            }

            Assert.Equal(turn + 1, tries.Count(attempt => attempt.IsCompleted));
            time.Advance(Seconds(3));
        }
    }

    [Fact]
    public async Task A_bus_on_which_nothing_answers_is_tried_without_a_rest()
    {
        device.FailsWith = ExceptionCode.GatewayTargetFailedToRespond;
        foreach (var unit in new byte[] { 1, 2, 1, 2, 1, 2 })
        {
            Assert.False(await AnswersAsync(unit));
        }

        device.FailsWith = null;

        Assert.True(await AnswersAsync(1));
    }

    public async ValueTask DisposeAsync()
    {
        await bus.DisposeAsync();
        await device.DisposeAsync();
    }

    private async Task<bool> AnswersAsync(byte unit) => await Record.ExceptionAsync(
        () => bus.ReadAsync(spec with { Unit = unit }, 40000, 2, Cancel)
            .WaitAsync(Wait.DefaultTimeout, TimeProvider.System, Cancel)) is null;
}
