using Apportion.Converters.Modbus;
using Apportion.Converters.Tests.Modbus;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>The driver against bare registers: what exactly it writes, and what it makes of what it reads.</summary>
public class SunSpecDriverTests
{
    private const int Der = 40277, Storage = 40132;

    [Fact]
    public Task A_limit_is_written_with_the_timer_in_place_of_a_leftover_one_and_the_enable_last() =>
        ExpectWritesAsync(Dumps.Inverter(), Roof, 1000, $"{Dumps.Controls + 5}: 2500 0 30", $"{Dumps.Controls + 9}: 1");

    [Fact]
    public Task A_negative_power_is_written_to_a_limit_as_0_and_points_that_are_not_implemented_are_left_alone() =>
        ExpectWritesAsync(Dumps.Inverter(timer: false), Roof, -500, $"{Dumps.Controls + 5}: 0", $"{Dumps.Controls + 9}: 1");

    [Fact]
    public Task A_battery_is_charged_by_closing_both_storage_limits_in_one_write() =>
        ExpectWritesAsync(Dumps.Battery(), Store, -1000, $"{Storage + 12}: -200 200", $"{Storage + 15}: 30", $"{Storage + 5}: 3");

    [Fact]
    public Task A_set_point_is_preferred_and_reverts_to_the_fallback() => ExpectWritesAsync(
        Dumps.Der((14, 0), (15, 0), (22, 0), (23, 0), (24, 0), (26, 0), (30, 0), (31, 0), (32, 0)),
        Store with { FallbackWatts = 50 },
        -1000,
        $"{Der + 23}: 1 -1 -10000 0 500",
        $"{Der + 30}: 1 0 30",
        $"{Der + 22}: 1");

    [Fact]
    public Task A_percentage_is_of_the_installers_maximum_and_not_of_the_rating() => ExpectWritesAsync(
        Dumps.Der((14, 0), (15, 0), (16, 0), (17, 1), (18, 0), (19, 0)),
        Roof,
        2000,
        $"{Der + 15}: 250",
        $"{Der + 17}: 0 0 30",
        $"{Der + 14}: 1");

    [Fact]
    public async Task A_device_without_a_revert_timer_is_driven_with_a_plain_warning()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter(timer: false));
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() });

        var reading = await bank.UntilAsync("roof", reading => reading.MeasuredWatts == 1080);

        Assert.Contains("has no revert timer", reading.Warning);
        Assert.Equal([reading.Warning!], bank.Lines);
    }

    [Fact]
    public async Task A_battery_behind_a_mere_limit_is_a_fault()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        await using var bank = new RunningBank(Store with { Converter = device.Serve() });
        bank.Command("store", 500);

        Assert.Contains("cannot be controlled", (await bank.UntilAsync("store", _ => true)).Fault);
        Assert.Empty(device.Writes);
    }

    [Fact]
    public async Task A_changing_scale_factor_the_night_and_an_exception_never_give_a_wrong_measurement()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        device.Change(Dumps.Power, 27800, 0xFFFE);
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() });
        await bank.UntilAsync("roof", reading => reading.MeasuredWatts == 278);

        device.Change(Dumps.Power, 0x8000, 1);
        await bank.UntilAsync("roof", reading => reading is { MeasuredWatts: null, Fault: null });
        device.Change(Dumps.Power, 2780, 0xFFFF);
        device.FailsWith = ExceptionCode.ServerDeviceFailure;
        await bank.UntilAsync("roof", reading => reading.Fault?.Contains("exception 4") == true);
        device.FailsWith = null;
        await bank.UntilAsync("roof", reading => reading.MeasuredWatts == 278);

        Assert.All(bank.Readings, reading => Assert.True(reading.MeasuredWatts is null or 278));
    }

    [Fact]
    public async Task A_device_that_forgets_its_reference_is_sent_it_again_long_before_the_next_refresh()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter());
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() with { Hold = Seconds(3600) } });
        bank.Command("roof", 1000);
        await Wait.UntilAsync(() => device.Writes.Count == 2);
        var readings = bank.Readings.Count;
        await Wait.UntilAsync(() => bank.Readings.Count > readings + 1);

        device.Change(40000, Dumps.Inverter());

        await Wait.UntilAsync(() => device.Read(Dumps.Controls + 5, 5) is [2500, 0, 3600, _, 1]);
        Assert.Equal(4, device.Writes.Count);
    }

    [Fact]
    public async Task PV_that_runs_free_is_written_its_rating_at_the_stop()
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter(timer: false));
        await using (var bank = new RunningBank(new FakeTimeProvider(), Roof with { Converter = device.Serve() }))
        {
            bank.Command("roof", 1000);
            await Wait.UntilAsync(() => device.Writes.Count == 2);
            bank.Command("roof", 0, freeUpTo: Roof.MaxWatts);
        }

        Assert.Equal([2500, 1, 10000, 1], device.Writes.Select(write => (int)write.Values.Single()));
    }

    [Theory]
    [InlineData(5000, -5000, 5000, null)]
    [InlineData(7000, -3000, 3000, "a WChaMax of 5000 W but a MaxDisChaRte of 7000 W")]
    [InlineData(5000, -3000, 6000, "at most 5000 W either way")]
    [InlineData(5000, -6000, 3000, "at most 5000 W either way")]
    public async Task A_doubtful_base_of_the_storage_percentages_draws_a_warning(int discharge, double min, double max, string? expected)
    {
        await using var device = new FakeDevice(40000, Dumps.Battery(Dumps.Nameplate(discharge)));
        await using var bank = new RunningBank(Store with { MinWatts = min, MaxWatts = max, Converter = device.Serve() });

        var warning = (await bank.UntilAsync("store", reading => reading.MeasuredWatts is not null)).Warning;

        Assert.True(expected is null ? warning is null : warning?.Contains(expected), warning);
    }

    [Theory]
    [InlineData(30, null)]
    [InlineData(600, "keeps its revert timer at 600 s, in place of the hold_s of 30 s")]
    [InlineData(0, "leaves its revert timer off")]
    public async Task A_revert_timer_that_keeps_another_value_draws_a_warning(ushort kept, string? expected)
    {
        await using var device = new FakeDevice(40000, Dumps.Inverter()) { Keeps = (Dumps.Controls + 7, kept) };
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() });
        bank.Command("roof", 1000);
        await Wait.UntilAsync(() => device.Writes.Count >= 2);
        var before = bank.Readings.Count;

        await Wait.UntilAsync(() => bank.Readings.Count > before);

        Assert.True(expected is null ? bank.Lines.IsEmpty : bank.Latest("roof")!.Warning?.Contains(expected), string.Concat(bank.Lines));
    }

    private static async Task ExpectWritesAsync(ushort[] dump, ResourceSpec resource, double watts, params string[] expected)
    {
        await using var device = new FakeDevice(40000, dump);
        await using var bank = new RunningBank(resource with { Converter = device.Serve() });

        bank.Command(resource.Name, watts);

        await Wait.UntilAsync(() => device.Writes.Count >= expected.Length, explain: () => string.Join('\n', bank.Lines));
        Assert.Equal(
            expected, device.Writes.Select(write => $"{write.Address}: {string.Join(' ', write.Values.Select(word => (short)word))}"));
    }
}
