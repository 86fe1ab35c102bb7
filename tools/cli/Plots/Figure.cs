namespace Apportion.Cli.Plots;

internal enum CurveStyle
{
    Line,

    /// <summary>Each value holds until the next.</summary>
    Steps,

    /// <summary>Dashed steps in black: what was asked, or a limit.</summary>
    Target,

    /// <summary>A line with a mark at each point.</summary>
    Marked,

    /// <summary>A band on top of the panel's earlier bands, which have the same x values.</summary>
    Stacked,
}

/// <param name="Name">Its entry in the legend; empty for none.</param>
/// <param name="Y">NaN is unknown, and leaves a gap.</param>
internal sealed record Curve(string Name, IReadOnlyList<double> X, IReadOnlyList<double> Y, CurveStyle Style = CurveStyle.Line)
{
    /// <summary>Its place in the palette, where that is not its place in the panel.</summary>
    public int? Colour { get; init; }

    /// <summary>The x value of a time, on the clock of the time's own offset.</summary>
    public static double XOf(DateTimeOffset time) => time.DateTime.ToOADate();
}

/// <summary>Curves that share a unit.</summary>
internal sealed record Panel(string YLabel, IReadOnlyList<Curve> Curves)
{
    public string? Title { get; init; }

    public bool Logarithmic { get; init; }

    /// <summary>The range of the y axis, where fitting it to the data would mislead.</summary>
    public (double Min, double Max)? YRange { get; init; }
}

/// <summary>A picture: panels above one another, on one x axis. <see cref="FigureFile"/> draws it.</summary>
internal sealed record Figure(string Title, string XLabel, IReadOnlyList<Panel> Panels)
{
    /// <summary>Whether x values come from <see cref="Curve.XOf"/>.</summary>
    public bool XIsTime { get; init; }
}
