namespace Apportion.Contracts.Text;

public static class Plural
{
    /// <summary>As in <c>1 node</c> and <c>6 nodes</c>.</summary>
    public static string Of(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";
}
