namespace Apportion.Cli.Mesh;

/// <summary>Keeps users' text one word in a command or in a file of variables.</summary>
internal static class Shell
{
    /// <summary>A shell and systemd both read single quotes, and neither needs them around a plain value.</summary>
    public static string Word(string text) =>
        text.All(letter => char.IsAsciiLetterOrDigit(letter) || "/:._-".Contains(letter, StringComparison.Ordinal))
            ? text
            : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
