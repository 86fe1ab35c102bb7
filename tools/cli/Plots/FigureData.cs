namespace Apportion.Cli.Plots;

/// <summary>Writes the points of a figure as CSV, so that users can draw it in their own style.</summary>
internal static class FigureData
{
    /// <summary>Panels count from 1, from the top. An unknown value is an empty cell, and a stacked band has its own height.</summary>
    public static void Save(Figure figure, string path) => OutputFile.Write(path, file =>
    {
        using var csv = new StreamWriter(file) { NewLine = "\n" };
        csv.WriteLine("panel,curve,x,y");
        foreach (var (place, panel) in figure.Panels.Index())
        {
            foreach (var curve in panel.Curves)
            {
                var name = curve.Name.Contains(',') ? $"\"{curve.Name}\"" : curve.Name;
                foreach (var (x, y) in curve.X.Zip(curve.Y))
                {
                    csv.WriteLine($"{place + 1},{name},{Cell(x)},{Cell(y)}");
                }
            }
        }
    });

    private static string Cell(double value) => double.IsFinite(value) ? $"{value + 0.0:G10}" : "";
}
