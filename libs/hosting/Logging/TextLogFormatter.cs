using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Logging.Console;

namespace Apportion.Hosting;

/// <summary>
/// Writes an entry as one line, <c>2025-06-21T12:00:00.000Z warning barn: text</c>, with any exception indented beneath it. The
/// framework's simple formatter would let terminal escapes in users' text through.
/// </summary>
public sealed class TextLogFormatter(TimeProvider time) : ConsoleFormatter(FormatName)
{
    public const string FormatName = "text";

    /// <summary>Text from outside may hold line breaks or terminal escapes, which could forge an entry.</summary>
    public static string Flatten(string text) => string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));

    public override void Write<TState>(in LogEntry<TState> logEntry, IExternalScopeProvider? scopeProvider, TextWriter textWriter)
    {
        var level = logEntry.LogLevel switch
        {
            >= LogLevel.Error => "error",
            LogLevel.Warning => "warning",
            LogLevel.Information => "info",
            _ => "debug",
        };
        var text = Flatten(logEntry.Formatter(logEntry.State, logEntry.Exception));
        textWriter.WriteLine($"{UtcTimeConverter.Format(time.GetUtcNow())} {level} {logEntry.Category}: {text}");
        foreach (var line in logEntry.Exception?.ToString().Split('\n') ?? [])
        {
            textWriter.WriteLine($"    {Flatten(line.TrimEnd())}");
        }
    }
}
