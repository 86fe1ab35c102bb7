namespace Apportion.Consensus;

public static class Times
{
    public static TimeSpan Earliest(TimeSpan a, TimeSpan b) => a < b ? a : b;

    public static TimeSpan Latest(TimeSpan a, TimeSpan b) => a > b ? a : b;
}
