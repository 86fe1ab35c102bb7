using Apportion.Contracts.Messages;

namespace Apportion.NodeCore.Tests;

public class ImpossibleValueTests
{
    private static readonly ResourceSpec House = new() { Name = "house", Kind = ResourceKind.Load, LoadWatts = 200 };

    [Theory]
    [InlineData(uint.MaxValue)]
    [InlineData(65535)]
    [InlineData(3001)]
    [InlineData(-32768)]
    [InlineData(double.NaN)]
    public void An_impossible_measurement_is_unknown_with_a_warning_and_moves_nothing(double watts)
    {
        var node = new LoneNode(Generator);

        node.Read(10, watts);

        Assert.True(node.Status is { MeasuredW: null, ReferenceW: 0, MinW: 0, MaxW: 1500, Fault: null }, $"{node.Status}");
        Assert.Contains("impossible", node.Status.Warning);
        node.Read(2, 0);
        Assert.True(node.Status is { MeasuredW: 0, Warning: null });
    }

    [Fact]
    public void A_flexible_load_whose_meter_has_the_wrong_sign_is_not_shown_as_a_source()
    {
        var node = new LoneNode(new() { Name = "heater", Kind = ResourceKind.FlexibleLoad, MinWatts = -3000, FallbackWatts = -3000 });

        node.Read(10, 2950);

        Assert.True(node.Status is { MeasuredW: null, ReferenceW: -3000, Fault: null }, $"{node.Status}");
        Assert.Contains("must be negative", node.Status.Warning);
    }

    [Theory]
    [InlineData(655.35, 300, null, 300.0)]
    [InlineData(50, 65535, 50.0, null)]
    public void The_rest_of_a_reading_still_counts(double percent, double volts, double? shownPercent, double? shownVolts)
    {
        var node = new LoneNode(Store);

        node.Run(2, new("store") { MeasuredWatts = 5, SocPercent = percent, DcLinkVolts = volts });

        Assert.Equal((5, shownPercent, shownVolts), (node.Status.MeasuredW, node.Status.SocPercent, node.Status.DcLinkV));
        Assert.Equal(-3000, node.Status.MinW);
        Assert.Contains("impossible", node.Status.Warning);
    }

    [Fact]
    public void An_impossible_measurement_is_not_taken_for_the_night()
    {
        var node = new LoneNode(Roof with { Converter = new() { Driver = DriverKind.Sunspec } });

        node.Read(10, 65535);

        Assert.Equal(Roof.MaxWatts, node.Status.MaxW);
    }

    [Theory]
    [InlineData(3000, 65535)]
    [InlineData(3000, -32768)]
    [InlineData(0, 65_535_000)]
    public void An_impossible_load_is_unknown_and_the_value_before_it_counts_until_it_is_stale(double maxWatts, double watts)
    {
        var node = new LoneNode(House with { MaxWatts = maxWatts });
        node.Publish(new(700));

        node.Publish(new(watts));
        node.Run(2);

        Assert.Equal((-700, null), (node.Status.ReferenceW, node.Status.MeasuredW));
        Assert.Contains("impossible", node.Status.Warning);
        node.Run(60);
        Assert.Equal(-200, node.Status.ReferenceW);
        node.Publish(new(900));
        node.Run(2);
        Assert.True(node.Status is { ReferenceW: -900, MeasuredW: -900, Warning: null });
    }

    [Fact]
    public void An_impossible_available_power_is_not_offered()
    {
        var node = new LoneNode(Roof);
        node.Publish(new(700));

        node.Publish(new(AvailableW: 65_535_000));
        node.Run(2);

        Assert.Equal(700, node.Status.MaxW);
        Assert.Contains("impossible", node.Status.Warning);
    }

    [Theory]
    [InlineData(65535.0, null, true)]
    [InlineData(null, -32768.0, true)]
    [InlineData(-1e9, 1e9, false)]
    public void An_impossible_limit_does_not_drive_a_battery_to_full_power(double? minWatts, double? maxWatts, bool warns)
    {
        var node = new LoneNode(Store);

        node.Publish(new ResourceUpdate(MinW: minWatts, MaxW: maxWatts));
        node.Run(2);

        Assert.Equal((-3000, 3000, warns), (node.Status.MinW, node.Status.MaxW, node.Status.Warning is not null));
    }
}
