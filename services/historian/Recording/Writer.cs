using Apportion.Historian.Retention;
using Apportion.Historian.Storage;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian.Recording;

/// <summary>Keeps an <see cref="Archive"/> open through the database's outages, and raises the alarm for as long as one lasts.</summary>
internal sealed partial class Writer(Database database, Witnesses witnesses, RetentionPolicy policy, ILogger log, TimeProvider time)
    : IDisposable
{
    private static readonly TimeSpan UpkeepEvery = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan UpkeepRetry = TimeSpan.FromSeconds(1);

    /// <summary>On a full disk a write succeeds now and then, in the room of the log that was just closed. That ends no alarm.</summary>
    private static readonly TimeSpan Calm = TimeSpan.FromSeconds(5);

    private Archive? archive;
    private long? lastUpkeep;
    private long lastFailure;
    private volatile string? alarm;

    public string? Alarm => alarm;

    public Batch Store(List<Received> messages) => Write(archive => archive.Store(messages));

    /// <summary>Does a spell of upkeep if one is due. True while a round of upkeep is under way.</summary>
    public bool KeepUp()
    {
        if (lastUpkeep is { } last && time.GetElapsedTime(last) < (alarm is null ? UpkeepEvery : UpkeepRetry))
        {
            return false;
        }

        try
        {
            if (Write(archive => archive.KeepUp(time.GetUtcNow().ToUnixTimeMilliseconds())))
            {
                lastUpkeep = null;
                return true;
            }
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            // The alarm is up, and the next round begins soon.
        }

        lastUpkeep = time.GetTimestamp();
        return false;
    }

    public void Dispose()
    {
        archive?.Dispose();
        archive = null;
    }

    private T Write<T>(Func<Archive, T> work)
    {
        try
        {
            var result = work(archive ??= new(database.OpenWriter(), witnesses, policy));
            if (this.alarm is not null && time.GetElapsedTime(lastFailure) >= Calm)
            {
                HistorianMetrics.Alarm.Record(0);
                this.alarm = null;
                LogRecovered(log, database.Name);
            }

            return result;
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            var alarm = $"Cannot write to {database.Name}, so samples wait at the broker: {Database.Describe(failure)}";
            if (this.alarm is null)
            {
                LogAlarm(log, alarm);
            }

            HistorianMetrics.WriteFailures.Add(1);
            HistorianMetrics.Alarm.Record(1);
            (this.alarm, lastFailure) = (alarm, time.GetTimestamp());
            Dispose();
            throw;
        }
    }

    [LoggerMessage(LogLevel.Error, "{Alarm}")]
    private static partial void LogAlarm(ILogger log, string alarm);

    [LoggerMessage(LogLevel.Information, "Writing to {Database} again.")]
    private static partial void LogRecovered(ILogger log, string database);
}
