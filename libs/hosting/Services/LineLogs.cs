using System.Threading.Channels;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;

namespace Apportion.Hosting;

/// <summary>Logs one line for each entry. A reader that stalls costs lines, and never holds up control.</summary>
internal sealed class LineLogs : ILoggerFactory
{
    private const int MaxWaitingLines = 1024;
    private static readonly TimeSpan FlushTimeout = TimeSpan.FromSeconds(0.25);

    private readonly Channel<string> lines = Channel.CreateBounded<string>(MaxWaitingLines);
    private readonly LogLevel least;
    private readonly TimeProvider time;
    private readonly Task writing;

    public LineLogs(TextWriter output, LogLevel least, TimeProvider time)
    {
        (this.least, this.time) = (least, time);
        writing = WriteAsync(output);
    }

    /// <summary>Text from outside may hold line breaks or terminal escapes, which could forge an entry.</summary>
    public static string Flatten(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public ILogger CreateLogger(string categoryName) => new Logger(this, categoryName);

    public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException("Logs go to one writer.");

    public void Dispose()
    {
        lines.Writer.TryComplete();
        writing.Wait(FlushTimeout);
    }

    private async Task WriteAsync(TextWriter output)
    {
        await foreach (var line in lines.Reader.ReadAllAsync().ConfigureAwait(false))
        {
            output.WriteLine(line);
        }
    }

    private sealed class Logger(LineLogs logs, string source) : ILogger
    {
        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => logLevel >= logs.least;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (IsEnabled(logLevel))
            {
                var level = logLevel >= LogLevel.Error ? "error" : logLevel == LogLevel.Warning ? "warning" : "info";
                var text = exception is null ? formatter(state, null) : $"{formatter(state, exception)} ({exception.Message})";
                logs.lines.Writer.TryWrite($"{UtcTimeConverter.Format(logs.time.GetUtcNow())} {level} {source}: {Flatten(text)}");
            }
        }
    }
}
