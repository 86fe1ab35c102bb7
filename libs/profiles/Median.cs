namespace Apportion.Profiles;

internal static class Median
{
    /// <summary>Of an even number of values this is the lower of the middle two, so that it is always one of them.</summary>
    public static T Of<T>(IReadOnlyCollection<T> values) => values.Order().ElementAt((values.Count - 1) / 2);
}
