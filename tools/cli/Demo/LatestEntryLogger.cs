using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.Cli.Demo;

/// <summary>Keeps only the latest log entry, as text for the demo's table.</summary>
internal sealed class LatestEntryLogger : ILoggerProvider
{
    private readonly TextLogFormatter formatter = new(TimeProvider.System);

    public string? Text { get; private set; }

    public ILogger CreateLogger(string categoryName) => new Logger(this, categoryName);

    public void Dispose()
    {
        // It holds nothing but the text.
    }

    private sealed class Logger(LatestEntryLogger owner, string category) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            using var entry = new StringWriter();
            owner.formatter.Write<TState>(new(logLevel, category, eventId, state, exception, formatter), null, entry);
            owner.Text = entry.ToString().TrimEnd();
        }
    }
}
