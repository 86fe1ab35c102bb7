using Apportion.Consensus.Demands;

namespace Apportion.Consensus.Tests;

public sealed class FrequencyCurveTests
{
    private static readonly FrequencyCurve Droop = Curve([new(49.5, 3000), new(49.985, 0), new(50.015, 0), new(50.5, -3000)]);

    [Theory]
    [InlineData(44.4, null)]
    [InlineData(45, 3000.0)]
    [InlineData(49.5, 3000.0)]
    [InlineData(49.7425, 1500.0)]
    [InlineData(49.99, 0.0)]
    [InlineData(50.112, -600.0)]
    [InlineData(50.5, -3000.0)]
    [InlineData(55, -3000.0)]
    [InlineData(60, null)]
    [InlineData(double.NaN, null)]
    public void Points_are_joined_by_straight_lines_and_the_ends_are_flat(double hz, double? watts) =>
        Assert.Equal(watts, Droop.WattsAt(hz) is { } value ? Math.Round(value, 6) : null);

    [Fact]
    public void A_curve_that_is_cut_off_is_a_valid_curve_with_the_clamped_values()
    {
        var random = new Random(1);
        for (var round = 0; round < 2000; round++)
        {
            var count = random.Next(2, 7);
            var hertz = Enumerable.Range(0, count).Select(_ => 49 + (2 * random.NextDouble())).Order();
            var powers = Enumerable.Range(0, count).Select(_ => Watts()).OrderDescending();
            var curve = Curve(hertz.Zip(powers, (hz, watts) => new FrequencyPoint(hz, watts)));
            var minWatts = Math.Min(0, Watts());
            var maxWatts = Math.Max(0, Watts());

            var cut = Curve(curve.Within(minWatts, maxWatts).Points);

            Assert.InRange(cut.Points.Length, 2, count);
            for (var hz = 48.9; hz < 51.1; hz += 0.07)
            {
                Assert.Equal(Math.Clamp(curve.WattsAt(hz)!.Value, minWatts, maxWatts), cut.WattsAt(hz)!.Value, tolerance: 1e-3);
            }
        }

        double Watts() => 500 * random.Next(-6, 7);
    }

    [Fact]
    public void A_step_stays_a_step_when_it_is_cut_off()
    {
        var step = Curve([new(49.7, 3000), new(Math.BitIncrement(49.7), -3000)]);

        var cut = Curve(step.Within(-10, 10).Points);

        Assert.Equal((10, -10), (cut.WattsAt(49.69), cut.WattsAt(49.71)));
    }

    private static FrequencyCurve Curve(IEnumerable<FrequencyPoint> points)
    {
        Assert.True(FrequencyCurve.TryCreate(points, out var curve, out var reason), reason);
        return curve;
    }
}
