using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

public static partial class EventLogging
{
    /// <summary>Logs an event on its way to the historian.</summary>
    public static void Event(this ILogger log, EventSample sample)
    {
        var level = sample.Kind switch
        {
            // The drivers log these themselves, and know more about them.
            EventKinds.ResourceFault or EventKinds.ResourceRecovered => LogLevel.Debug,

            EventKinds.Fallback or EventKinds.LinkDown or EventKinds.NodeOffline or EventKinds.DemandRefused
                or EventKinds.MessageDropped or EventKinds.StateUnsaved or EventKinds.SignalEnded => LogLevel.Warning,
            EventKinds.LimitsRefused or EventKinds.StateDamaged or EventKinds.TookOver => LogLevel.Warning,
            EventKinds.OpenAdrUnserved or EventKinds.OpenAdrFault => LogLevel.Warning,
            EventKinds.DuplicateNode => LogLevel.Error,
            _ => LogLevel.Information,
        };
        Write(log, level, sample.Text);
    }

    [LoggerMessage(Message = "{Text}")]
    private static partial void Write(ILogger log, LogLevel level, string text);
}
