using Apportion.Cli.Plots;
using Apportion.Contracts;
using SkiaSharp;

namespace Apportion.Cli.Tests.Plots;

public sealed class FigureFileTests : IDisposable
{
    private readonly DirectoryInfo folder = Directory.CreateTempSubdirectory();

    [Fact]
    public void An_unknown_value_leaves_a_gap_in_the_line()
    {
        using var whole = Draw([1, 1, 1, 1, 1]);
        using var broken = Draw([1, 1, double.NaN, 1, 1]);

        Assert.InRange((double)ColumnsWithColour(broken) / ColumnsWithColour(whole), 0.45, 0.55);
    }

    [Fact]
    public void A_figure_without_data_is_still_drawn()
    {
        using var picture = Draw([]);

        Assert.Equal(0, ColumnsWithColour(picture));
    }

    [Fact]
    public void Text_is_set_in_the_font_that_the_tool_carries()
    {
        EmbeddedFont.Install();

        Assert.InRange(ScottPlot.Fonts.GetTypeface("any name", bold: true, italic: false).GlyphCount, 200, 600);
    }

    [Fact]
    public void A_name_that_is_no_picture_is_refused() => Assert.Throws<BadInputException>(() => FigureFile.CheckFormat("plot.pdf"));

    public void Dispose() => folder.Delete(recursive: true);

    private static int ColumnsWithColour(SKBitmap picture) =>
        picture.Pixels.Index().Where(pixel => pixel.Item.Blue > pixel.Item.Red + 60)
            .DistinctBy(pixel => pixel.Index % picture.Width).Count();

    private SKBitmap Draw(double[] values)
    {
        var path = Path.Combine(folder.FullName, "plot.png");
        FigureFile.Save(new("Title", "Time", [new("W", [new("", [.. values.Select((_, index) => (double)index)], values)])]), path);
        return SKBitmap.Decode(path);
    }
}
