using System.Text.RegularExpressions;
using Apportion.Contracts.Fleets;
using Apportion.Testing;

namespace Apportion.Manual.Tests;

/// <summary>Holds what the pages say of each other and of the program.</summary>
public sealed partial class ReferenceTests
{
    private static readonly string[] Folders = ["docs", "examples", "mosquitto"];

    private static readonly Page[] Pages =
    [
        .. Directory.GetFiles(Repository.Root, "*.md").Select(path => new Page(path)),
        .. Folders.SelectMany(MarkdownUnder).Select(path => new Page(path)),
    ];

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading_that_exist()
    {
        var broken =
            from page in Pages
            from link in LocalLink().Matches(page.Prose)
            where !Exists(page, link.Groups["file"].Value, link.Groups["anchor"].Value)
            select $"{Path.GetRelativePath(Repository.Root, page.Path)}: {link.Value}";

        Assert.True(!broken.Any(), string.Join('\n', broken));
    }

    [Fact]
    public void Every_whole_fleet_file_on_a_page_is_valid()
    {
        var fleetFiles = Pages.SelectMany(page => page.Blocks, (page, block) => (page.Path, Block: block))
            .Where(found => found.Block.Language == "yaml" && WholeFleetFile().IsMatch(found.Block.Text))
            .ToList();

        Assert.NotEmpty(fleetFiles);
        Assert.All(fleetFiles, found => FleetFile.Parse(found.Block.Text, found.Path));
    }

    [Fact]
    public void The_readme_lists_every_page() => Assert.All(
        MarkdownUnder("docs"), path => Assert.Contains($"(docs/{Path.GetFileName(path)})", new Page("README.md").Prose));

    [Fact]
    public async Task The_page_of_commands_lists_every_command()
    {
        var help = await ChildProcess.RunAsync(Repository.Tool, ["--help"]);
        var commands = CommandInHelp().Matches(help.Output.Split("Commands:")[1]).Select(command => command.Value);

        var listed = Page.Tables(new Page("docs/commands.md").Prose)
            .Where(table => table[0][0] == "Command")
            .SelectMany(table => table.Skip(1), (_, row) => row[0].Split(' ')[0]);
        Assert.Equal(commands.Order(), listed.Order());
    }

    private static string[] MarkdownUnder(string folder) =>
        Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.md", SearchOption.AllDirectories);

    private static bool Exists(Page from, string file, string anchor)
    {
        var path = file.Length == 0 ? from.Path : Path.GetFullPath(file, Path.GetDirectoryName(from.Path)!);
        return Path.Exists(path) && (anchor.Length == 0 || AnchorsOf(new Page(path)).Contains(anchor));
    }

    /// <summary>As GitHub makes them: a heading in lower case, with hyphens for spaces and no other punctuation.</summary>
    private static IEnumerable<string> AnchorsOf(Page page) =>
        Heading().Matches(page.Prose).Select(heading => Punctuation().Replace(heading.Value, "").Replace(' ', '-').ToLowerInvariant());

    [GeneratedRegex(@"\]\((?!\w+:)(?<file>[^)#]*)(#(?<anchor>[^)]*))?\)")]
    private static partial Regex LocalLink();

    [GeneratedRegex("^fleet:.*^nodes:", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex WholeFleetFile();

    [GeneratedRegex("(?<=^#+ ).*", RegexOptions.Multiline)]
    private static partial Regex Heading();

    [GeneratedRegex(@"[^\w -]")]
    private static partial Regex Punctuation();

    [GeneratedRegex("(?<=^  )[a-z-]+", RegexOptions.Multiline)]
    private static partial Regex CommandInHelp();
}
