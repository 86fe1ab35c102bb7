namespace Apportion.Manual.Tests;

/// <summary>Each tutorial has a class of its own, so that they run at the same time.</summary>
public abstract class TutorialTests(string path, double statusToleranceWatts)
{
    [Fact]
    public async Task Every_command_prints_what_the_page_shows()
    {
        var page = new Page(path);
        await using var reader = new TutorialReader(statusToleranceWatts);

        await reader.FollowAsync(page);

        Assert.Equal(File.ReadLines(page.Path).Count(line => line.StartsWith("$ ", StringComparison.Ordinal)), reader.CommandsRun);
    }
}

public sealed class LabTutorialTests() : TutorialTests("docs/tutorial-lab.md", statusToleranceWatts: 2);

/// <summary>The page's meter has no noise, so the aggregator moves the fleet by some tens of watts to see that it is not stuck.</summary>
public sealed class SiteTutorialTests() : TutorialTests("docs/tutorial-site.md", statusToleranceWatts: 50);
