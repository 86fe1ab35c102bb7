using System.Text.RegularExpressions;
using Apportion.Testing;

namespace Apportion.Manual.Tests;

/// <summary>A fenced block of a page, or the prose between two of them.</summary>
/// <param name="Language">The word after the opening fence. Null for prose.</param>
internal sealed record Block(string? Language, string Text)
{
    public string[] Lines => Text.TrimEnd('\n').Split('\n');
}

/// <summary>A Markdown file of the checkout.</summary>
internal sealed partial class Page(string path)
{
    public string Path { get; } = System.IO.Path.Combine(Repository.Root, path);

    public IReadOnlyList<Block> Blocks => field ??= Split(File.ReadAllText(Path));

    public string Prose => string.Concat(Blocks.Where(block => block.Language is null).Select(block => block.Text));

    /// <summary>The cells of each table in some prose, without their backticks. A table's first row is its heading.</summary>
    public static IEnumerable<string[][]> Tables(string prose) =>
        from table in Table().Matches(prose)
        let rows = table.Value.Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(row => row is not ['|', '-', ..])
        select rows.Select(row => row.Trim('|').Replace("`", "").Split('|', StringSplitOptions.TrimEntries)).ToArray();

    private static List<Block> Split(string text)
    {
        // The pieces are prose, and then for each fence its language, its text and the prose after it.
        var pieces = Fence().Split(text);
        List<Block> blocks = [new(null, pieces[0])];
        foreach (var piece in pieces.Skip(1).Chunk(3))
        {
            blocks.Add(new(piece[0], piece[1]));
            blocks.Add(new(null, piece[2]));
        }

        return blocks;
    }

    [GeneratedRegex(@"^ *```(\w*)\n(.*?)^ *```$", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Fence();

    [GeneratedRegex(@"(^\|.*\|\n)+", RegexOptions.Multiline)]
    private static partial Regex Table();
}
