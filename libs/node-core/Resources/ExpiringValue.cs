namespace Apportion.Control.Nodes.Resources;

/// <summary>A value that counts only until it goes stale.</summary>
internal struct ExpiringValue
{
    private double? value;
    private TimeSpan expiresAt;

    /// <summary>Whether there has ever been a value, however stale it is now.</summary>
    public bool HasBeenSet { get; private set; }

    public readonly double? At(TimeSpan now) => now < expiresAt ? value : null;

    /// <summary>A null <paramref name="newValue"/> changes nothing.</summary>
    public void Set(double? newValue, TimeSpan until)
    {
        if (newValue.HasValue)
        {
            value = newValue;
            expiresAt = until;
            HasBeenSet = true;
        }
    }
}
