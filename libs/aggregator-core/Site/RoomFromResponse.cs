namespace Apportion.Control.Aggregating.Site;

/// <summary>The range that batteries gain by giving a frequency response, which self-consumption leaves alone until that ends.</summary>
/// <remarks>
/// A site with a full battery exports 4000 W of surplus, and a response adds 3000 W from the battery. Two minutes later the battery has
/// room to charge again. If self-consumption stored the surplus then, the export would sink while the grid still needs it.
/// </remarks>
internal sealed class RoomFromResponse
{
    private double chargingBeforeWatts = double.PositiveInfinity;
    private double dischargingBeforeWatts = double.PositiveInfinity;

    /// <summary>How much more the fleet could take than before the present upward response.</summary>
    public double ChargingWatts { get; private set; }

    /// <summary>How much more it could give than before the present downward response.</summary>
    public double DischargingWatts { get; private set; }

    public void Update(FleetTiers? tiers, double responseWatts)
    {
        if (tiers is null)
        {
            return;
        }

        var chargingWatts = tiers.Tier2Watts - tiers.Tier1Watts;
        var dischargingWatts = tiers.Tier3Watts - tiers.Tier2Watts;
        if (responseWatts <= 0)
        {
            chargingBeforeWatts = chargingWatts;
        }

        if (responseWatts >= 0)
        {
            dischargingBeforeWatts = dischargingWatts;
        }

        ChargingWatts = Math.Max(0, chargingWatts - chargingBeforeWatts);
        DischargingWatts = Math.Max(0, dischargingWatts - dischargingBeforeWatts);
    }
}
