using Microsoft.Extensions.Logging;

namespace Apportion.Web;

/// <summary>Passes ASP.NET Core's errors on to the service's log. Its other entries say nothing to an operator.</summary>
internal sealed class FrameworkLogs(ILoggerFactory logs) : ILoggerProvider
{
    // A host's failure to start reaches the user as an exception.
    public void AddTo(ILoggingBuilder logging) =>
        logging.AddProvider(this).SetMinimumLevel(LogLevel.Error).AddFilter("Microsoft.Extensions.Hosting", LogLevel.None);

    public ILogger CreateLogger(string categoryName) => logs.CreateLogger(categoryName);

    public void Dispose()
    {
        // The logs are the service's, and outlive the server.
    }
}
