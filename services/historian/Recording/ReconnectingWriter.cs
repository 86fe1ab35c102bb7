using Apportion.Historian.Retention;
using Apportion.Historian.Storage;
using Microsoft.Extensions.Logging;

namespace Apportion.Historian.Recording;

/// <summary>Keeps a <see cref="HistoryWriter"/> open through the database's outages, and raises the alarm during each.</summary>
internal sealed partial class ReconnectingWriter(
    Database database, ClockObserver clocks, RetentionPolicy policy, ILogger log, TimeProvider time) : IDisposable
{
    /// <summary>A round rewrites pages of every series, so this sets how much it wears the disk. Queries do not wait for it.</summary>
    public static readonly TimeSpan MaintenanceInterval = TimeSpan.FromMinutes(30);

    private static readonly TimeSpan MaintenanceRetryDelay = TimeSpan.FromSeconds(1);

    /// <summary>On a full disk an occasional write succeeds, in the space of the log just closed. That must not clear the alarm.</summary>
    private static readonly TimeSpan AlarmClearDelay = TimeSpan.FromSeconds(5);

    private HistoryWriter? writer;
    private long? lastMaintenance;
    private long lastFailure;
    private volatile string? alarm;

    public string? Alarm => alarm;

    public WriteBatch Store(List<ReceivedSamples> messages) => Write(writer => writer.Store(messages));

    public void MergeStaged() => Write(writer =>
    {
        writer.MergeStaged();
        return true;
    });

    /// <summary>Runs one transaction of maintenance if it is due. Returns true while a round is under way.</summary>
    public bool Maintain()
    {
        if (lastMaintenance is { } last && time.GetElapsedTime(last) < (alarm is null ? MaintenanceInterval : MaintenanceRetryDelay))
        {
            return false;
        }

        try
        {
            if (Write(writer => writer.Maintain(time.GetUtcNow().ToUnixTimeMilliseconds())))
            {
                lastMaintenance = null;
                return true;
            }
        }
        catch (Exception failure) when (Database.IsOutage(failure))
        {
            // The alarm is up, and the next round begins soon.
        }

        lastMaintenance = time.GetTimestamp();
        return false;
    }

    public void Dispose()
    {
        writer?.Dispose();
        writer = null;
    }

    private T Write<T>(Func<HistoryWriter, T> work)
    {
        try
        {
            var result = work(writer ??= new(database.OpenWriter(), clocks, policy));
            if (this.alarm is not null && time.GetElapsedTime(lastFailure) >= AlarmClearDelay)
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
