namespace Apportion.Converters;

/// <summary>Spreads a daily number of changes over the day, for a device that keeps each in flash.</summary>
/// <remarks>
/// It is a token bucket. Of 1000 changes a day, 100 may come at once, and one more is earned every 108 s. When none is left, a rise in
/// power waits. A fall never waits, because a limit may depend on it: it borrows up to another 100, and after that goes straight to 0 W,
/// from where there is no further to fall.
/// </remarks>
internal sealed class WriteBudget(double changesPerDay)
{
    private const double BurstOfDay = 0.1;

    private readonly double burst = BurstOfDay * changesPerDay;
    private readonly double perDay = (1 - (2 * BurstOfDay)) * changesPerDay;
    private double left = BurstOfDay * changesPerDay;
    private TimeSpan earnedAt;

    /// <summary>What may be written in place of <paramref name="wantedWatts"/>.</summary>
    public double Allow(TimeSpan now, double writtenWatts, double wantedWatts)
    {
        left = Math.Min(burst, left + ((now - earnedAt).TotalDays * perDay));
        earnedAt = now;
        if (left >= 1)
        {
            return wantedWatts;
        }

        var fallenWatts = Math.Clamp(wantedWatts, Math.Min(0, writtenWatts), Math.Max(0, writtenWatts));
        var mayBorrow = left >= 2 - burst;
        return mayBorrow || fallenWatts == writtenWatts ? fallenWatts : 0;
    }

    public void Spend() => left--;
}
