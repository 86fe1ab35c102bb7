using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Readings;

/// <summary>What holds for a reading that sets neither <c>stale_s</c> nor <c>max</c>.</summary>
internal sealed record ReadingLimits(TimeSpan StaleAfter, double MaxMagnitude = double.MaxValue)
{
    private const double LeastMaxWatts = 1e6;
    private const double MaxWattsPerRatedWatt = 100;
    private const int LeastPolls = 3;

    /// <summary>Wide enough for a large site with a small fleet, and narrow enough to refuse a register that was read wrongly.</summary>
    public static ReadingLimits OfPower(TimeSpan staleAfter, double ratedWatts) =>
        new(staleAfter, Math.Max(LeastMaxWatts, MaxWattsPerRatedWatt * ratedWatts));

    public TimeSpan StaleAfterOf(ReadingTerm term) => term switch
    {
        { StaleAfter: { } own } => own,
        { Origin: PolledOrigin polled } when LeastPolls * polled.PollInterval > StaleAfter => LeastPolls * polled.PollInterval,
        _ => StaleAfter,
    };
}
