using Apportion.Testing;

namespace Apportion.Cli.Tests;

public sealed class OutputFileTests
{
    [Fact]
    public void A_result_that_cannot_be_made_leaves_the_earlier_file_as_it_was()
    {
        using var folder = new TempFolder();
        var path = folder.Write("run.png", "earlier");

        Assert.Throws<DllNotFoundException>(() => OutputFile.Write(path, _ => throw new DllNotFoundException()));

        Assert.Equal("earlier", File.ReadAllText(path));
    }
}
