using System.Text;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Control.Aggregating;
using Apportion.Simulation.Fleets;

namespace Apportion.AggregatorCore.Tests;

/// <summary>Who is obeyed, and which limits are in force. Simulated time begins at 2026-01-01T00:00:00Z.</summary>
public sealed class LayerTests
{
    private readonly SimulatedFleet world = new(
        Worlds.Paper() with { StandingDemand = new(2000), Grid = new GridSpec { ExportLimitWatts = 9000 } }, seed: 1);

    private PowerLimits Limits => world.Aggregator.Controller!.Target.Limits;

    [Fact]
    public void Each_layer_returns_without_a_dip_when_the_one_above_it_ends()
    {
        world.Run(8);
        AssertAsked(2000, DemandSource.Standing);
        world.Aggregator.Play(3000);
        AssertAsked(3000, DemandSource.Schedule);
        world.Aggregator.Submit("""{"watts": 5000, "duration_s": 10}""");
        AssertAsked(5000, DemandSource.Operator);

        Assert.False(world.RunUntil(() => world.TotalReferenceWatts < 2999, TimeSpan.FromSeconds(10)));
        AssertAsked(3000, DemandSource.Schedule);
        world.Aggregator.Play(null);
        AssertAsked(2000, DemandSource.Standing);
    }

    [Fact]
    public void Off_silences_the_schedule_and_leaves_the_standing_demand_and_the_limits()
    {
        world.Aggregator.Play(3000);
        SetLimits("""{"export_limit_w": 4000}""");
        world.Aggregator.Submit("off");
        world.Run(8);

        AssertAsked(2000, DemandSource.Standing);
        Assert.Equal(4000, world.Aggregator.Status!.ExportLimitW);
    }

    [Theory]
    [InlineData("off")]
    [InlineData("5000")]
    public void Resume_ends_what_the_operator_asked_for_now_and_later_and_nothing_else(string demand)
    {
        world.Aggregator.Play(3000);
        world.Aggregator.Submit(demand);
        world.Aggregator.Submit("""{"watts": 7000, "start": "2026-01-01T00:00:30Z"}""");
        world.Run(8);

        Assert.True(world.Aggregator.Submit("Resume")!.Resumed);

        AssertAsked(3000, DemandSource.Schedule);
        world.Hold(3000, seconds: 40);
    }

    [Fact]
    public void Live_limits_only_narrow_and_each_direction_ends_by_itself_across_a_restart()
    {
        var wide = SetLimits("""{"export_limit_w": "20 kW"}""");
        Assert.Equal((true, 9000), (wide.Accepted, wide.ExportLimitW));
        Assert.Contains("cannot widen", wide.Warning, StringComparison.Ordinal);

        SetLimits("""{"export_limit_w": 0, "duration_s": 20}""");
        SetLimits("""{"import_limit_w": 500, "until": "2026-01-01T00:00:40Z"}""");
        world.Run(10);
        world.Aggregator.Start();
        world.Run(9.9);
        Assert.Equal(new(0, 500), Limits);
        world.Run(0.2);
        Assert.Equal(new(9000, 500), Limits);
        world.Run(20);
        Assert.Equal(new(9000, null), Limits);
    }

    [Fact]
    public void Off_lifts_the_live_limits_or_one_of_them()
    {
        SetLimits("""{"export_limit_w": 100, "import_limit_w": 200}""");
        SetLimits("""{"import_limit_w": "off"}""");
        Assert.Equal(new(100, null), Limits);

        SetLimits("off");
        Assert.Equal(new(9000, null), Limits);
    }

    [Fact]
    public void A_boot_with_the_clock_ahead_does_not_lift_a_limit_for_good()
    {
        SetLimits("""{"export_limit_w": 100}""");
        world.Run(1);
        world.Aggregator.Kill();
        world.Aggregator.ClockError = TimeSpan.FromDays(47);
        world.Aggregator.Start();
        world.Run(5);
        world.Aggregator.ClockError = TimeSpan.Zero;
        world.Run(2);

        Assert.Equal(100, Limits.ExportWatts);
    }

    [Theory]
    [InlineData("2000", false, "which limit")]
    [InlineData("""{"duration_s": 5}""", false, "no limit")]
    [InlineData("""{"import_limit_w": -5000}""", false, "magnitude")]
    [InlineData("""{"export_limit_kw": 2}""", false, "export_limit_w")]
    [InlineData("""{"export_limit_w": 2, "start": "2027-01-01T00:00:00Z"}""", false, "unknown key")]
    [InlineData("""{"export_limit_w": 2, "until": "2025-01-01T00:00:00Z"}""", false, "ended at")]
    [InlineData("""{"export_limit_w": 2, "id": "first"}""", false, "counts once")]
    [InlineData("""{"export_limit_w": 2}""", true, "Retained")]
    public void Refused_limits_say_why_and_change_nothing(string payload, bool retained, string reason)
    {
        SetLimits("""{"export_limit_w": 100, "id": "first"}""");

        Assert.Contains(reason, SetLimits(payload, retained).Reason, StringComparison.Ordinal);
        Assert.Equal(new(100, null), Limits);
    }

    private LimitsResult SetLimits(string payload, bool retained = false) =>
        world.Aggregator.Controller!.SubmitLimits(Encoding.UTF8.GetBytes(payload), retained, world.Aggregator.Now);

    private void AssertAsked(double watts, DemandSource source)
    {
        world.Run(2);
        Assert.Equal((watts, source), (world.Aggregator.Status!.DemandW, world.Aggregator.Status.DemandSource));
        Assert.Equal(watts, world.TotalReferenceWatts, 1.0);
    }
}
