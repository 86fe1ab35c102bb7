namespace Apportion.Cli.Mesh;

/// <summary>Quotes users' text for a shell command or an environment file.</summary>
internal static class Shell
{
    /// <summary>A shell and systemd both read single quotes, and neither needs them around a plain value.</summary>
    public static string Quote(string text) =>
        text.All(letter => char.IsAsciiLetterOrDigit(letter) || "/:._-".Contains(letter, StringComparison.Ordinal))
            ? text
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
