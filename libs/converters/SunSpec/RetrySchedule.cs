namespace Apportion.Converters.SunSpec;

/// <summary>When to ask again for what a device has refused. One that is starting refuses for a while, and others do for good.</summary>
internal sealed class RetrySchedule
{
    /// <summary>In readings: 8 s and 10 minutes for a device that is read twice a second.</summary>
    private const int MinInterval = 16, MaxInterval = 1200;

    private int interval = MinInterval;
    private int readings;

    /// <returns>Whether a retry is due with this reading. Each takes twice as long to come as the last.</returns>
    public bool CountReading()
    {
        if (++readings < interval)
        {
            return false;
        }

        readings = 0;
        interval = Math.Min(2 * interval, MaxInterval);
        return true;
    }
}
