using Apportion.Contracts;
using ScottPlot;
using SkiaSharp;

namespace Apportion.Cli.Plots;

/// <summary>Draws a figure into a PNG or SVG file.</summary>
internal static class FigureFile
{
    private const int Width = 1200;
    private const int PanelHeight = 320;
    private const int LegendEntryHeight = 21;
    private const int Margins = 180;

    /// <summary>Refuses a path before the work whose result would be drawn there.</summary>
    public static void CheckFormat(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is not (".png" or ".svg"))
        {
            throw new BadInputException($"{path}: a plot is a PNG or an SVG file. End its name in .png or .svg.");
        }
    }

    public static void Save(Figure figure, string path)
    {
        CheckFormat(path);
        try
        {
            OutputFile.Write(path, file => Draw(figure, file, path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase)));
        }
        catch (Exception error) when (error is DllNotFoundException || error.GetBaseException() is DllNotFoundException)
        {
            throw new OperationFailedException(
                $"{path}: cannot draw, because the Skia graphics library does not load on this system.", error);
        }
    }

    private static void Draw(Figure figure, Stream file, bool asSvg)
    {
        EmbeddedFont.Install();
        var height = Margins + figure.Panels.Sum(HeightOf);
        if (asSvg)
        {
            using var canvas = SKSvgCanvas.Create(new SKRect(0, 0, Width, height), file);
            DrawPanels(figure, canvas);
            return;
        }

        using var surface = SKSurface.Create(new SKImageInfo(Width, height));
        DrawPanels(figure, surface.Canvas);
        using var image = surface.Snapshot();
        using var png = image.Encode(SKEncodedImageFormat.Png, 100);
        png.SaveTo(file);
    }

    private static int HeightOf(Panel panel) => Math.Max(PanelHeight, LegendEntryHeight * (PanelPlot.LegendEntries(panel) + 4));

    private static void DrawPanels(Figure figure, SKCanvas canvas)
    {
        canvas.DrawColor(SKColors.White);
        var top = 0f;
        foreach (var (index, panel) in figure.Panels.Index())
        {
            var bottom = top + HeightOf(panel) + ((float)Margins / figure.Panels.Count);
            using var plot = PanelPlot.Create(figure, index);
            plot.RenderManager.ClearCanvasBeforeEachRender = false;
            plot.Render(canvas, new PixelRect(0, Width, bottom, top));
            top = bottom;
        }
    }
}
