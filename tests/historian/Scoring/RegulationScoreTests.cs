using Apportion.Contracts.Scoring;

namespace Apportion.Historian.Tests.Scoring;

public sealed class RegulationScoreTests
{
    [Fact]
    public void A_perfect_response_scores_one()
    {
        var score = Score(Wave, Wave);

        Assert.Equal(1, score.Composite!.Value, 9);
        Assert.Equal(new PowerError(0, 0, 0), score.ErrorW);
        Assert.Null(score.Note);
    }

    [Theory]
    [InlineData(10)]
    [InlineData(60)]
    public void A_late_response_keeps_its_accuracy_and_loses_its_share_of_five_minutes(int lateS)
    {
        var score = Score(Wave, second => Wave(second - lateS));

        Assert.Equal(1, score.Accuracy!.Value, 6);
        Assert.Equal((300 - lateS) / 300.0, score.Delay!.Value, 6);
    }

    [Fact]
    public void Three_tenths_of_the_power_passes_and_only_precision_shows_it()
    {
        var score = Score(Wave, second => 0.3 * Wave(second));

        Assert.Equal(2.3 / 3, score.Composite!.Value, 6);
        Assert.Equal(0.3, score.Precision!.Value, 6);
        Assert.Equal(0.3 * score.EnergyAskedWh!.Value, score.EnergyDeliveredWh!.Value, 6);
    }

    [Fact]
    public void A_response_that_stands_still_earns_neither_accuracy_nor_delay()
    {
        var score = Score(Wave, _ => 0);

        Assert.Equal((0, 0, 0, 0), (score.Accuracy, score.Delay, score.Precision, score.Composite));
    }

    [Fact]
    public void A_constant_signal_has_precision_and_no_composite()
    {
        var score = Score(_ => 7000.1, second => 6930.099 + (second % 2 == 0 ? 5 : -5));

        Assert.Equal(0.99, score.Precision!.Value, 6);
        Assert.Equal(70.001, score.ErrorW!.Mean, 6);
        Assert.Equal((null, null, null), (score.Accuracy, score.Delay, score.Composite));
        Assert.Contains("moves", score.Note);
    }

    [Fact]
    public void A_zero_signal_has_only_an_error_in_watts()
    {
        var score = Score(_ => 0, _ => 25);

        Assert.Equal((null, null), (score.Precision, score.Composite));
        Assert.Equal(new PowerError(25, 25, 25), score.ErrorW);
    }

    [Fact]
    public void An_unknown_response_is_neither_zero_nor_a_pass()
    {
        var score = Score(Wave, second => second < 1200 ? Wave(second) : null);

        Assert.Equal((0.5, 1, null), (score.Coverage, score.Precision, score.Composite));
        Assert.Null(Score(Wave, _ => null).EnergyDeliveredWh);
    }

    [Fact]
    public void Time_without_a_demand_is_not_scored()
    {
        static bool IsOff(int second) => second is >= 605 and < 1213;
        var score = Score(second => IsOff(second) ? null : Wave(second), second => IsOff(second) ? 9e5 : Wave(second));

        Assert.Equal(1, score.Composite!.Value, 9);
        Assert.Equal(1, score.Coverage);
        Assert.Equal(new RegulationScore { Note = "Nothing was asked in this time." }, Score(_ => null, Wave));
    }

    [Fact]
    public void A_short_delay_at_a_step_costs_its_own_length_and_not_a_whole_period()
    {
        var score = RegulationScore.Of([new(0, 10, 0, 0), new(10, 10.1, 1000, 0), new(10.1, 20, 1000, 1000)]);

        Assert.Equal(0.99, score.Precision!.Value, 9);
    }

    private static double? Wave(int second) => (3000 * Math.Sin(second / 67.0)) + (1500 * Math.Sin(second / 23.0));

    private static RegulationScore Score(Func<int, double?> asked, Func<int, double?> delivered) =>
        RegulationScore.Of(Enumerable.Range(0, 2400).Select(second => new PowerSpan(second, second + 1, asked(second), delivered(second))));
}
