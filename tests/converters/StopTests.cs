using Apportion.Converters.Modbus;
using Apportion.Converters.Tests.Modbus;
using Apportion.Converters.Tests.SunSpec;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Converters.Tests;

/// <summary>The last write. Where it must succeed the clock stands still, so that no deadline measures how busy the machine is.</summary>
public class StopTests
{
    [Fact]
    public async Task A_SunSpec_fallback_is_written_without_reading_first()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        var bank = new RunningBank(new FakeTimeProvider(), Roof with { Converter = device.Serve() });
        bank.Command("roof", 1000);
        await Wait.UntilAsync(() => device.Writes.Count == 2 && !bank.Readings.IsEmpty);
        var reads = device.Reads;

        bank.Command("roof", 0);
        await bank.DisposeAsync();

        Assert.True(device.Reads - reads <= 1, "Only the read that checks the last write may still have been due.");
        Assert.True(device.Read(Dumps.Controls + 5, 5) is [0, 0, 30, _, 1]);
        Assert.Empty(bank.Lines);
    }

    [Fact]
    public async Task Each_converter_that_does_not_take_its_fallback_is_named_in_a_warning()
    {
        using var folder = new TempFolder();
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        var unplugged = Generator with { Converter = new() { Driver = DriverKind.Simulink, Port = folder["missing"] } };
        var bank = new RunningBank(new FakeTimeProvider(), Roof with { Converter = device.Serve() }, unplugged);
        bank.Command("roof", 1000);
        await Wait.UntilAsync(() => device.Writes.Count == 2);

        device.FailsWith = ExceptionCode.ServerDeviceBusy;
        await bank.DisposeAsync();

        Assert.Single(bank.Lines, line => line.Contains("did not acknowledge the fallback of roof"));
        Assert.Single(bank.Lines, line => line.Contains("did not acknowledge the fallback of gen"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_line_converter_that_has_answered_must_answer_its_fallback_too(bool answers)
    {
        using var folder = new TempFolder();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var gen = Generator with { Converter = new() { Driver = DriverKind.Line, Port = cable.Near, ReplyTimeout = Wait.DefaultTimeout } };
        await using var rig = await RunningRig.StartAsync(gen.Converter with { Port = cable.Far }, [gen]);
        var bank = new RunningBank(answers ? new FakeTimeProvider() : TimeProvider.System, gen);
        bank.Command("gen", 1000);
        await Wait.UntilAsync(() => bank.Readings.Any(reading => reading.MeasuredWatts is not null));

        await (answers ? default : rig.DisposeAsync());
        await bank.DisposeAsync();

        Assert.Equal(!answers, bank.Lines.Any(line => line.Contains("did not acknowledge the fallback of gen")));
    }
}
