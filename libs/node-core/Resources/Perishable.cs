namespace Apportion.Control.Nodes.Resources;

/// <summary>A value that counts only until it goes stale.</summary>
internal struct Perishable
{
    private double? value;
    private TimeSpan until;

    /// <summary>However old it is.</summary>
    public readonly double? Last => value;

    public readonly double? At(TimeSpan now) => now < until ? value : null;

    /// <summary>An unknown value changes nothing.</summary>
    public void Set(double? value, TimeSpan until)
    {
        if (value.HasValue)
        {
            (this.value, this.until) = (value, until);
        }
    }
}
