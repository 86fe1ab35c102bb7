namespace Apportion.OpenAdr.Events;

/// <summary>The standard names <c>KW</c> and <c>KWH</c>. <c>MW</c> is left out, since in capitals it may be mega or milli.</summary>
internal static class Units
{
    public static double? WattsPer(string unit) => unit.ToUpperInvariant() switch
    {
        "W" => 1,
        "KW" => 1000,
        _ => null,
    };

    public static double? WattHoursPer(string unit) => unit.EndsWith("H", StringComparison.OrdinalIgnoreCase) ? WattsPer(unit[..^1]) : null;
}
