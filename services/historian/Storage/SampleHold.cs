namespace Apportion.Historian.Storage;

/// <summary>How long the value of a sample holds. All other time is a gap. Stored roll-ups depend on these numbers.</summary>
internal static class SampleHold
{
    /// <summary>A sample holds until the next, if that comes within this time.</summary>
    public const long LongestMs = 5000;

    /// <summary>Otherwise it holds for the usual time between samples.</summary>
    private const long UsualMs = 1000;

    public static long EndMs(long timeMs, long? nextMs) => nextMs is { } next && next - timeMs <= LongestMs ? next : timeMs + UsualMs;
}
