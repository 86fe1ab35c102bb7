using System.Text;
using Apportion.Profiles;

namespace Apportion.Cli.Profile;

/// <summary>A series as a few lines of text. Each column is filled from zero to its extremes, so that no peak is lost.</summary>
internal static class TextPlot
{
    private const int Width = 64;
    private const int Height = 8;
    private const string Eighths = " ▁▂▃▄▅▆▇█";

    public static string Draw(TimeSeries series, string unit, string from, string to)
    {
        var columns = Enumerable.Range(0, Width)
            .Select(column => series.Range(series.Length * column / Width, series.Length * (column + 1) / Width)).ToList();
        var (top, bottom) = (Math.Max(series.Peak, 0), Math.Min(series.Minimum, 0));

        // Zero lies between two lines, and a side that is too small to see gets none.
        var linesAbove = top > bottom ? (int)Math.Round(Height * top / (top - bottom)) : Height;
        string[] labels = [linesAbove > 0 ? $"{top:0.##}{unit}" : $"0{unit}", linesAbove < Height ? $"{bottom:0.##}{unit}" : $"0{unit}"];
        var margin = labels.Max(label => label.Length);

        var text = new StringBuilder();
        for (var line = 0; line < Height; line++)
        {
            text.Append((line == 0 ? labels[0] : line == Height - 1 ? labels[1] : "").PadLeft(margin)).Append(" │");
            var cells = columns.Select(range => range is not var (low, high) ? '·'
                : line < linesAbove ? Rising((linesAbove * high / top) - (linesAbove - 1 - line))
                : Falling(((Height - linesAbove) * low / bottom) - (line - linesAbove)));
            text.Append(string.Concat(cells).TrimEnd()).Append('\n');
        }

        return text.Append(' ', margin + 2).Append(from).Append(to.PadLeft(Width - from.Length)).ToString();
    }

    private static char Rising(double share) => Eighths[share > 0 ? (int)Math.Round(8 * Math.Min(share, 1)) : 0];

    private static char Falling(double share) => share >= 0.75 ? '█' : share >= 0.25 ? '▀' : ' ';
}
