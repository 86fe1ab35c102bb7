// These tests mostly wait on serial lines and timers, so more of them can run at once than there are cores.
[assembly: Xunit.v3.Parallelization(MaxThreads = 6)]

namespace Apportion.Converters.Tests;

/// <summary>What the tests of several drivers share.</summary>
internal static class Examples
{
    public static CancellationToken Cancel => TestContext.Current.CancellationToken;

    public static bool Near(double expected, double? actual, double within = 1) =>
        actual - expected is { } error && Math.Abs(error) <= within;

    public static byte[] Noise(Random random, int maxLength)
    {
        var bytes = new byte[random.Next(maxLength + 1)];
        random.NextBytes(bytes);
        return bytes;
    }

    /// <summary>A copy with one bit turned over.</summary>
    public static byte[] Damaged(Random random, byte[] bytes, Range within)
    {
        var copy = bytes.ToArray();
        var part = copy.AsSpan(within);
        part[random.Next(part.Length)] ^= (byte)(1 << random.Next(8));
        return copy;
    }
}
