using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;

namespace Apportion.Hosting;

/// <summary>The framework's console logger on standard error, as <c>--log-level</c> and <c>--log-format</c> set it up.</summary>
public static partial class ConsoleLogging
{
    /// <summary>Further entries are dropped and counted, so that a reader that stalls never holds up control.</summary>
    private const int MaxWaitingEntries = 1024;

    private static readonly Dictionary<string, LogLevel> Levels = new()
    {
        ["debug"] = LogLevel.Debug,
        ["info"] = LogLevel.Information,
        ["warning"] = LogLevel.Warning,
        ["error"] = LogLevel.Error,
    };

    /// <summary>.NET's own names for the levels are taken too.</summary>
    public static Option<LogLevel?> Level { get; } = new("--log-level")
    {
        Description = "The least severe entries to log.",
        HelpName = string.Join('|', Levels.Keys),
        CustomParser = given =>
        {
            var word = given.Tokens[0].Value;
            if (Levels.TryGetValue(word, out var level) || (word.All(char.IsAsciiLetter) && Enum.TryParse(word, true, out level)))
            {
                return level;
            }

            given.AddError($"--log-level takes debug, info, warning or error, not '{word}'.");
            return null;
        },
    };

    public static Option<string?> Format { get; } =
        new Option<string?>("--log-format") { Description = "Lines of text, unless given, or one JSON object to a line." }
            .AcceptOnlyFromAmong(TextLogFormatter.FormatName, ConsoleFormatterNames.Json);

    /// <param name="usualLevel">The level without <c>--log-level</c>.</param>
    /// <param name="replacement">Takes the entries in place of the console, as when that shows a live table.</param>
    public static ILoggerFactory Create(ParseResult parsed, LogLevel usualLevel, ILoggerProvider? replacement = null) =>
        LoggerFactory.Create(logging =>
        {
            var level = parsed.GetValue(Level) ?? usualLevel;
            logging.SetMinimumLevel(level);

            // Only the framework's errors concern an operator. The host's own repeat what LogFailureAsync says.
            logging.AddFilter("Microsoft.", level > LogLevel.Error ? level : LogLevel.Error);
            logging.AddFilter("Microsoft.Extensions.Hosting.", LogLevel.None);
            if (replacement is null)
            {
                AddConsole(logging, parsed.GetValue(Format) ?? TextLogFormatter.FormatName);
            }
            else
            {
                logging.AddProvider(replacement);
            }
        });

    /// <summary>
    /// Runs a service's command and returns its exit code. An unexpected error is logged with its type and stack. An expected one, such
    /// as a busy port, is left to <see cref="CommandRunner"/> and its one line, unless the log's reader expects JSON.
    /// </summary>
    public static async Task<int> LogFailureAsync(ParseResult parsed, ILoggerFactory logs, Func<Task> run)
    {
        var log = logs.CreateLogger("host");
        try
        {
            await run();
            return ExitCodes.Done;
        }
        catch (Exception failure) when (!ExitCodes.IsExpected(failure))
        {
            LogUnexpected(log, failure);
            return ExitCodes.Failed;
        }
        catch (Exception failure) when (parsed.GetValue(Format) == ConsoleFormatterNames.Json)
        {
            LogExpected(log, failure.Message);
            return ExitCodes.Of(failure);
        }
    }

    private static void AddConsole(ILoggingBuilder logging, string format)
    {
        logging.Services.AddSingleton<ConsoleFormatter>(new TextLogFormatter(TimeProvider.System));
        logging.AddJsonConsole(json =>
        {
            json.UseUtcTimestamp = true;
            json.TimestampFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";
        });
        logging.AddConsole(console =>
        {
            console.FormatterName = format;
            console.LogToStandardErrorThreshold = LogLevel.Trace;
            console.MaxQueueLength = MaxWaitingEntries;
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
    }

    [LoggerMessage(LogLevel.Critical, "The service stops because of an unexpected error.")]
    private static partial void LogUnexpected(ILogger log, Exception failure);

    [LoggerMessage(LogLevel.Critical, "{Reason}")]
    private static partial void LogExpected(ILogger log, string reason);
}
