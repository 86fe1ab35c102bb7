using System.Buffers;

namespace Apportion.Contracts;

/// <summary>Names go into topics, serial frames, paths and certificates, so they keep to what is plain text in all of them.</summary>
public static class Names
{
    /// <summary>The source of the aggregator's series and events, which no node may be called.</summary>
    public const string Fleet = "fleet";

    private static readonly SearchValues<char> Allowed =
        SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");

    public static bool IsValid(ReadOnlySpan<char> name) =>
        name.Length is > 0 and <= Limits.NameLength && char.IsAsciiLetterOrDigit(name[0]) && !name.ContainsAnyExcept(Allowed);
}
