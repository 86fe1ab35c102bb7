using Apportion.Converters.Modbus;
using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>Inverters whose output is PV and battery together.</summary>
public class HybridTests
{
    [Theory]
    [InlineData("labelled modules")]
    [InlineData("unlabelled modules")]
    [InlineData("strings only")]
    [InlineData("model 802")]
    [InlineData("model 802, charging positive")]
    public async Task One_device_is_a_PV_and_a_battery_resource_and_each_is_measured_apart(string layout)
    {
        await using var device = Hybrid(layout);
        var converter = device.Serve();
        await using var bank = new RunningBank(Roof with { Converter = converter }, Store with { Converter = converter });

        bank.Command("roof", 2000);
        await bank.ReachAsync("store", -900);
        await bank.ReachAsync("roof", 2000);
        Assert.Equal(1100, device.OutputWatts);

        await bank.ReachAsync("store", 1500);
        await bank.ReachAsync("roof", 2000);
        await Wait.UntilAsync(() => device.OutputWatts == 3500);
    }

    [Fact]
    public async Task A_battery_alone_is_measured_without_the_PV_and_probe_knows_the_hybrid()
    {
        await using var device = Hybrid("labelled modules");
        var converter = device.Serve();
        Assert.True(await Probe.ReadAsync(converter, TimeProvider.System, Cancel) is { Hybrid: true, PowerW: 3000, BatteryW: 0 });
        await using var bank = new RunningBank(Store with { Converter = converter });

        Assert.Contains("also has PV", (await bank.ReachAsync("store", -900)).Warning);
        Assert.Equal(2100, device.OutputWatts);

        device[124, 17] = 0;
        await bank.UntilAsync("store", reading => reading.Warning?.Contains("ChaGriSet at 0") == true);
    }

    [Fact]
    public async Task Strings_without_labels_are_not_taken_for_a_battery()
    {
        await using var device = new BentInverter(timer: true, Dumps.DcInputs("", "", "")) { [160, 41] = 900, [160, 61] = 800 };
        await using var bank = new RunningBank(Store with { Converter = device.Serve() });

        var reading = await bank.UntilAsync("store", _ => true);

        Assert.Null(reading.MeasuredWatts);
        Assert.Contains("does not give its battery's own power", reading.Warning);
    }

    [Fact]
    public async Task A_device_that_does_not_tell_its_battery_apart_cannot_be_two_resources()
    {
        await using var device = new BentInverter(timer: true, Dumps.Model(64001, 3));
        var converter = device.Serve();
        await using var bank = new RunningBank(Roof with { Converter = converter }, Store with { Converter = converter });

        Assert.Contains("cannot be two resources", (await bank.UntilAsync("roof", _ => true)).Fault);
    }

    [Fact]
    public async Task A_battery_that_has_failed_is_a_fault_and_leaves_the_PV_at_work()
    {
        await using var device = Hybrid("model 802");
        device[802, 22] = 99;
        var converter = device.Serve();
        await using var bank = new RunningBank(Roof with { Converter = converter }, Store with { Converter = converter });

        Assert.EndsWith("reports a fault.", (await bank.UntilAsync("store", _ => true)).Fault);
        Assert.Null((await bank.ReachAsync("roof", 2000)).Fault);
    }

    [Fact]
    public async Task The_battery_gets_its_fallback_although_the_PV_refuses_its_own()
    {
        await using var device = Hybrid("model 802");
        var converter = device.Serve() with { MinInterval = Seconds(3600), Hold = Seconds(3600) };
        await using (var bank = new RunningBank(Roof with { Converter = converter }, Store with { Converter = converter }))
        {
            bank.Command("roof", 2000);
            await bank.ReachAsync("store", -900);
            byte[] refusal = [0x90, (byte)ExceptionCode.ServerDeviceFailure];
            device.Bend = (request, reply) => Pdu.AddressOf(request) == device.AddressOf(123) + 5 ? refusal : reply;
            bank.Command("store", 0);
        }

        Assert.Equal(0, device.BatteryWatts);
    }

    private static BentInverter Hybrid(string layout)
    {
        var model = layout switch
        {
            "labelled modules" => Dumps.DcInputs("MPPT 1", "MPPT 2", "StCha 3", "StDisCha 4", "MPPT 5", "MPPT 6", "MPPT 7"),
            "unlabelled modules" => Dumps.DcInputs("", "", "", ""),
            "strings only" => Dumps.DcInputs("PV1", "PV2"),
            _ => Dumps.Model(802, 62, (47, 0), (63, 0)),
        };
        return new(timer: true, model) { SunWatts = 3000, Show = device => Show(device, layout) };
    }

    private static void Show(BentInverter device, string layout)
    {
        var batteryWatts = (int)Math.Round(device.BatteryWatts);
        if (layout.EndsWith("modules", StringComparison.Ordinal))
        {
            device[160, 61] = Math.Max(0, -batteryWatts);
            device[160, 81] = Math.Max(0, batteryWatts);
        }
        else if (layout == "strings only")
        {
            device[160, 21] = device[103, 14] - batteryWatts;
        }
        else if (layout == "model 802")
        {
            device[802, 47] = batteryWatts;
        }
        else
        {
            device[802, 47] = -batteryWatts;
            device[802, 16] = batteryWatts < 0 ? 4 : 3;
        }
    }
}
