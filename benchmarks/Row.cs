namespace Apportion.Benchmarks;

/// <summary>A figure, beside a baseline from the same run and in the same unit.</summary>
internal sealed record Row(string What, double Figure, string Unit, double? Baseline = null, Target? Target = null)
{
    /// <summary>Anything else that explains the figure, such as the processor time behind it.</summary>
    public string Note { get; init; } = "";

    public bool IsMissed => Target?.IsMet(this) == false;

    public static string Format(double number) => number.ToString(Math.Abs(number) >= 1000 ? "N0" : "G3", null);
}

/// <summary>What a figure should come to. One that is not a number misses every target.</summary>
internal sealed record Target(string Text, Func<Row, bool> IsMet)
{
    public static Target AtMost(double limit) => new($"<= {Row.Format(limit)}", row => row.Figure <= limit);

    public static Target AtLeast(double limit) => new($">= {Row.Format(limit)}", row => row.Figure >= limit);

    public static Target AtMostTimesBaseline(double ratio) => new($"<= {ratio} x", row => row.Figure <= ratio * row.Baseline);

    public static Target AtLeastTimesBaseline(double ratio) => new($">= {ratio} x", row => row.Figure >= ratio * row.Baseline);
}
