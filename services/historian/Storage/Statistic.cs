namespace Apportion.Historian.Storage;

/// <summary>One number to take from a bucket.</summary>
/// <param name="Column">The one value of a roll-up that it depends on.</param>
internal sealed record Statistic(string Column, Func<Summary, double> Of)
{
    /// <summary>By the names that <c>agg</c> takes.</summary>
    public static Dictionary<string, Statistic> All { get; } = new()
    {
        ["avg"] = new("avg", bucket => bucket.Avg),
        ["min"] = new("min", bucket => bucket.Min),
        ["max"] = new("max", bucket => bucket.Max),
        ["last"] = new("last", bucket => bucket.Last),
        ["energy"] = new("avg", bucket => bucket.EnergyWh),
    };
}
