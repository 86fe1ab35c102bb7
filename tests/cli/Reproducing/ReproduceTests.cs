using Apportion.Testing;

namespace Apportion.Cli.Tests.Reproducing;

public sealed class ReproduceTests
{
    [Fact]
    public async Task The_papers_day_stays_within_10_w_and_loss_breaks_only_the_printed_algorithm()
    {
        using var folder = new TempFolder();

        var json = await Tool.JsonAsync("reproduce", "--out", folder["out"]);

        Assert.Equal(8 * 3600, json.Number("day.duration_s"));
        Assert.InRange(json.Number("day.error_w.max"), 0.1, 10);
        Assert.InRange(json.Number("worst_delivered_w"), 0.1, 10);
        Assert.All(json["loss"]!.AsArray(), row =>
        {
            Assert.Equal(0, row!.Number("ours.unfinished"));
            Assert.InRange(row!.Number("ours.worst_w"), 0, 1);
            Assert.Equal(row!.Number("loss") > 0, row!.Number("printed.worst_w") > 150);
        });
        var (pictures, results) = (Directory.GetFiles(folder["out"], "*.png"), File.ReadAllText(folder["out/results.md"]));
        Assert.Equal(9, pictures.Length);
        Assert.All(pictures, picture => Assert.Contains($"({Path.GetFileName(picture)})", results));
        Assert.All(pictures, picture => Assert.Equal("panel,curve,x,y", File.ReadLines(Path.ChangeExtension(picture, "csv")).First()));
        var errors = File.ReadLines(folder["out/figure-11-total.csv"]).Select(line => line.Split(',')).Where(row => row[0] == "2");
        Assert.Equal(json.Number("worst_delivered_w"), errors.Max(row => Math.Abs(double.Parse(row[3]))), tolerance: 1e-6);
    }
}
