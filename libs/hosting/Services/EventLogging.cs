using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

public static partial class EventLogging
{
    /// <summary>Logs an event on its way to the historian. Those of converters are left to the drivers, which know more.</summary>
    public static void Event(this ILogger log, EventSample happening)
    {
        if (!happening.Kind.StartsWith("resource_", StringComparison.Ordinal))
        {
            var isTrouble = happening.Kind
                is EventKinds.LinkDown or EventKinds.NodeOffline or EventKinds.DemandRefused or EventKinds.MessageDropped or EventKinds.StateUnsaved or EventKinds.SignalEnded;
            Write(log, isTrouble ? LogLevel.Warning : LogLevel.Information, happening.Text);
        }
    }

    [LoggerMessage(Message = "{Text}")]
    private static partial void Write(ILogger log, LogLevel level, string text);
}
