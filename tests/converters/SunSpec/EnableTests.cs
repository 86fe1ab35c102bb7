using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Tests.SunSpec;

/// <summary>How often a device's registers are written.</summary>
public class EnableTests
{
    [Theory]
    [InlineData(false, null)]
    [InlineData(true, EnableMode.Once)]
    public async Task The_enable_is_written_once_and_without_a_timer_only_changes_are(bool timer, EnableMode? setting)
    {
        await using var device = new BentInverter(timer);
        var converter = device.Serve() with { Hold = Seconds(1), Settings = new SunSpecSettings(setting) };
        await using var bank = new RunningBank(Roof with { Converter = converter });

        await bank.ReachAsync("roof", 1000);
        await bank.ReachAsync("roof", 2000);
        var readings = bank.Readings.Count;
        await Wait.UntilAsync(() => bank.Readings.Count > readings + 2);

        Assert.Equal([1], device.WrittenTo(123, 9));
        Assert.Equal(timer, device.WrittenTo(123, 5).Count > 2);
        Assert.Equal(timer, bank.Latest("roof")!.Writes != 3);
    }

    [Theory]
    [InlineData(EnableMode.Always, false, "enable: always")]
    [InlineData(EnableMode.Toggle, false, "enable: toggle")]
    [InlineData(EnableMode.Toggle, true, "enable: toggle")]
    public async Task A_device_that_needs_more_of_its_enable_is_found_out_and_then_follows(EnableMode needs, bool timer, string warning)
    {
        await using var device = new BentInverter(timer) { Needs = needs };
        await using var bank = new RunningBank(Roof with { Converter = device.Serve() with { Delay = TimeSpan.Zero } });

        await bank.ReachAsync("roof", 3000);
        await bank.ReachAsync("roof", 1000);
        await bank.ReachAsync("roof", 2000);

        Assert.Contains(warning, bank.Latest("roof")!.Warning);
        Assert.Equal(needs == EnableMode.Toggle, device.WrittenTo(123, 9).Contains(0));
    }

    [Theory]
    [InlineData(4000, 3000, 1000, 0)]
    [InlineData(4000, 200, 0, 0)]
    [InlineData(4000, 1000, 4000, 12)]
    [InlineData(200, 244, 200, 12)]
    public void A_cloud_or_the_night_starts_no_trial_and_a_device_that_nothing_moves_gets_two_in_ten_minutes(
        double switchedOn, double asked, double measured, int trialsInAnHour)
    {
        var detector = new EnableDetector(EnableMode.Toggle, Seconds(4), toleranceWatts: 100);

        var trials = Enumerable.Range(0, 3600)
            .Count(second => detector.Observe(Seconds(second), EnableMode.Once, switchedOn, asked, measured));

        Assert.Equal((trialsInAnHour, null), (trials, detector.Mode));
    }

    [Fact]
    public void A_device_on_a_slow_ramp_starts_no_trial()
    {
        var detector = new EnableDetector(EnableMode.Toggle, Seconds(4), toleranceWatts: 100);

        Assert.DoesNotContain(
            Enumerable.Range(0, 100),
            second => detector.Observe(Seconds(second), EnableMode.Once, 4000, 1000, Math.Max(1000, 4000 - (40 * second))));
    }

    [Theory]
    [InlineData(20)]
    [InlineData(1000)]
    public void A_days_changes_stay_within_the_budget_and_no_more_is_ever_written_than_was_asked(int perDay)
    {
        var (budget, random) = (new WriteBudget(perDay), new Random(perDay));
        var (asked, written, changes) = (0.0, 0.0, 0);
        for (var second = 0; second < 86_400; second++)
        {
            asked = Math.Clamp(asked + random.Next(-50, 51), -3000, 3000);
            var allowed = budget.Allow(Seconds(second), written, asked);
            Assert.InRange(allowed, Math.Min(0, asked), Math.Max(0, asked));
            if (allowed != written)
            {
                budget.Spend();
                (written, changes) = (allowed, changes + 1);
            }
        }

        Assert.InRange(changes, 0.75 * perDay, perDay);
    }

    [Fact]
    public async Task A_rise_beyond_the_budget_waits_with_a_warning_and_a_fall_does_not()
    {
        await using var device = new BentInverter(timer: false);
        var converter = device.Serve() with { Settings = new SunSpecSettings(MaxWritesPerDay: 20) };
        await using var bank = new RunningBank(Roof with { Converter = converter });
        await bank.ReachAsync("roof", 1000);
        await bank.ReachAsync("roof", 2000);

        bank.Command("roof", 3000);

        Assert.Equal(2000, (await bank.UntilAsync("roof", reading => reading.Warning!.Contains("max_writes_per_day"))).MeasuredWatts);
        await bank.ReachAsync("roof", 500);
    }
}
