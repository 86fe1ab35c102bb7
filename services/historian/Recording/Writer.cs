using Apportion.Historian.Retention;
using Apportion.Historian.Storage;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian.Recording;

/// <summary>Keeps an <see cref="Archive"/> open through the database's outages, and raises the alarm for as long as one lasts.</summary>
internal sealed partial class Writer(Database database, Witnesses witnesses, RetentionPolicy policy, ILogger log, TimeProvider time)
    : IDisposable
{
    private static readonly TimeSpan UpkeepEvery = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan UpkeepRetry = TimeSpan.FromSeconds(2);

    private Archive? _archive;
    private long? _lastUpkeep;
    private volatile string? _storeAlarm;
    private volatile string? _upkeepAlarm;

    public string? Alarm => _storeAlarm ?? _upkeepAlarm;

    public Batch Store(List<Received> messages) => Write(archive => archive.Store(messages), alarm => _storeAlarm = alarm);

    /// <summary>Does a spell of upkeep if one is due. True while a round of upkeep is under way.</summary>
    public bool KeepUp()
    {
        if (_lastUpkeep is { } last && time.GetElapsedTime(last) < (_upkeepAlarm is null ? UpkeepEvery : UpkeepRetry))
        {
            return false;
        }

        try
        {
            if (Write(archive => archive.KeepUp(time.GetUtcNow().ToUnixTimeMilliseconds()), alarm => _upkeepAlarm = alarm))
            {
                return true;
            }
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            // The alarm is up, and the next round begins soon.
        }

        _lastUpkeep = time.GetTimestamp();
        return false;
    }

    public void Dispose()
    {
        _archive?.Dispose();
        _archive = null;
    }

    private T Write<T>(Func<Archive, T> work, Action<string?> setAlarm)
    {
        var wasAlarmed = Alarm is not null;
        try
        {
            var result = work(_archive ??= new(database.OpenWriter(), witnesses, policy));
            setAlarm(null);
            return result;
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            setAlarm($"Cannot write to {database.Name}, so samples wait at the broker: {Database.Describe(failure)}");
            HistorianMetrics.WriteFailures.Add(1);
            Dispose();
            throw;
        }
        finally
        {
            var alarm = Alarm;
            HistorianMetrics.Alarm.Record(alarm is null ? 0 : 1);
            if (alarm is not null && !wasAlarmed)
            {
                LogAlarm(log, alarm);
            }
            else if (alarm is null && wasAlarmed)
            {
                LogRecovered(log, database.Name);
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "{Alarm}")]
    private static partial void LogAlarm(ILogger log, string alarm);

    [LoggerMessage(LogLevel.Information, "Writing to {Database} again.")]
    private static partial void LogRecovered(ILogger log, string database);
}
