namespace Apportion.Consensus.Cycles;

/// <summary>Cycle counters wrap around, and are compared as serial numbers are (RFC 1982).</summary>
/// <remarks>
/// An honest fleet never gets near the wrap: a thousand cycles a second would take 4000 years to get half way. But if there were a highest
/// counter, one stray message that held it would keep every node from opening a cycle again. On a circle there is always a later one.
/// </remarks>
internal static class CycleCounter
{
    public const long Modulus = 1L << 48;

    public static long Next(long counter) => (counter + 1) % Modulus;

    public static bool IsAfter(long counter, long other)
    {
        var lead = (counter - other) & (Modulus - 1);
        var isAmbiguous = lead is 0 or Modulus / 2;
        return isAmbiguous ? counter > other : lead < Modulus / 2;
    }

    public static long Latest(long counter, long other) => IsAfter(other, counter) ? other : counter;
}
