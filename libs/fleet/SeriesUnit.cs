namespace Apportion.Contracts.Fleets;

public enum Dimension
{
    Power,
    Energy,

    /// <summary>A share of some rating, with 1 for all of it.</summary>
    Normalised,
}

/// <summary>A unit that a time series may be in.</summary>
/// <param name="Factor">How many watts, watt-hours or wholes one of it is.</param>
public sealed record SeriesUnit(string Symbol, Dimension Dimension, double Factor)
{
    public static SeriesUnit PerUnit { get; } = new("pu", Dimension.Normalised, 1);

    public static IReadOnlyList<SeriesUnit> All { get; } =
    [
        new("W", Dimension.Power, 1),
        new("kW", Dimension.Power, 1e3),
        new("MW", Dimension.Power, 1e6),
        new("GW", Dimension.Power, 1e9),
        new("Wh", Dimension.Energy, 1),
        new("kWh", Dimension.Energy, 1e3),
        new("MWh", Dimension.Energy, 1e6),
        new("GWh", Dimension.Energy, 1e9),
        PerUnit,
        new("%", Dimension.Normalised, 0.01),
    ];

    /// <summary>
    /// Takes a symbol or a name in any case, but not <c>mW</c> or <c>mWh</c>: those are a billionth of what they would be taken for.
    /// </summary>
    public static SeriesUnit? Find(string text)
    {
        if (text is "mW" or "mWh")
        {
            return null;
        }

        var symbol = text.ToLowerInvariant() switch
        {
            "watt" or "watts" => "W",
            "kilowatt" or "kilowatts" or "kwatt" or "kwatts" => "kW",
            "megawatt" or "megawatts" => "MW",
            "p.u." or "normalised" or "normalized" => "pu",
            _ => text,
        };
        return All.FirstOrDefault(unit => unit.Symbol.Equals(symbol, StringComparison.OrdinalIgnoreCase));
    }

    public override string ToString() => Symbol;
}
