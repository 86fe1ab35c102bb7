using Apportion.Contracts.Messages;

namespace Apportion.Control.Aggregating;

internal static class ResultWarnings
{
    /// <summary>The result with one more warning, if it is an acceptance.</summary>
    public static T Warned<T>(this T result, string? warning)
        where T : Message, ICommandResult =>
        result.Accepted && warning is not null ? result with { Warning = $"{result.Warning} {warning}".TrimStart() } : result;
}
