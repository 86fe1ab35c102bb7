using Apportion.Consensus.Offers;
using Apportion.Contracts.Fleets;

namespace Apportion.Control.Nodes.Resources;

/// <summary>Places one resource's range in the fleet's bands, from its own cost and charge alone.</summary>
/// <remarks>
/// <para>
/// Two batteries of 5000 W hold 12 kWh and 2 kWh, and 6000 W are asked. By rating each gives 3000 W, and the demand is missed after 40
/// minutes. By endurance the one with the most hours left at full power goes first: it gives 5000 W and the other 1000 W, for two hours.
/// Evans, Tindemans and Angeli show that no rule leaves less energy unserved (arXiv:1807.09044). Charging goes by the hours to full.
/// </para>
/// <para>
/// There are four ranks for each doubling of the hours, and a battery's range lies evenly over a width of three. At exactly 2 h, 5000 W are
/// 1667 W in each of three ranks. As it empties, its watts slide from the first into a fourth, so two batteries never swap places at a
/// stroke. With a width of one, batteries of nearly equal hours would trade several percent of their power to and fro at every rank.
/// </para>
/// </remarks>
internal sealed class MeritOrder(ResourceSpec spec, Sharing sharing)
{
    private const int RanksPerDoubling = 4;
    private const int Width = 3;

    /// <summary>With less than about two minutes left, the order would change faster than routine cycles can follow it.</summary>
    private const double MinHours = 1.0 / 32;

    private const int Doublings = 14;
    private const int LastPosition = Doublings * RanksPerDoubling;

    /// <summary>The ranks of one direction: those of known hours, and a width of their own for unknown ones.</summary>
    private const int RanksPerDirection = LastPosition + (2 * Width);

    /// <summary>Charging is given up after all else of its tier, so batteries get a surplus before flexible loads do.</summary>
    private const int FirstChargingRank = Band.DefaultRank + 1;

    private double costPerKwh;
    private double? socPercent;
    private Bounds healthy;

    /// <summary>What the resource should say of a rule that it cannot follow, or null.</summary>
    public string? Warning
    {
        get
        {
            if (spec.ReservePercent > 0 && socPercent is null)
            {
                return "Its state of charge is unknown, so its reserve_percent cannot be kept.";
            }

            if (GoesByEndurance && (spec.CapacityWattHours is null || socPercent is null))
            {
                var unknown = spec.CapacityWattHours is null ? "capacity_wh" : "state of charge";
                return $"Its {unknown} is unknown, so it is used after the batteries whose endurance is known.";
            }

            return null;
        }
    }

    private bool GoesByEndurance => sharing == Sharing.Endurance && spec.Kind == ResourceKind.Battery;

    /// <summary>Discharging comes before the generators of its cost, unless it is in the tier of charging and has to follow that.</summary>
    private int FirstDischargingRank =>
        spec.SupplyTier == spec.DrawTier ? FirstChargingRank + RanksPerDirection : Band.DefaultRank - RanksPerDirection;

    /// <param name="healthy">The limits that the resource has if its converter follows its reference.</param>
    public void Update(Bounds healthy, double? socPercent, double costPerKwh)
    {
        this.healthy = healthy;
        this.socPercent = socPercent;
        this.costPerKwh = costPerKwh;
    }

    public Offer OfferOf(Bounds bounds)
    {
        var drawWatts = Math.Max(0, Math.Min(bounds.MaxWatts, 0) - bounds.MinWatts);
        var supplyWatts = bounds.MaxWatts - bounds.MinWatts - drawWatts;
        var floor = new Offer(bounds.MinWatts);
        if (GoesByEndurance)
        {
            return floor + Charging(drawWatts) + Discharging(supplyWatts);
        }

        // The cost of a flexible load is that of giving it up. That of anything else is for its output.
        var drawBand = Band.Of(spec.DrawTier, spec.Kind == ResourceKind.FlexibleLoad ? costPerKwh : 0);
        return floor + Offer.InBand(drawBand, drawWatts) + Offer.InBand(Band.Of(spec.SupplyTier, costPerKwh), supplyWatts);
    }

    /// <summary>Lays the watts evenly over <see cref="Width"/> ranks, from a start that need not be a whole number.</summary>
    private static Offer Spread(int tier, double costPerKwh, double start, double watts)
    {
        Offer offer = default;
        var placedWatts = 0.0;
        for (var rank = (int)start; rank < start + Width; rank++)
        {
            var wattsSoFar = watts * Math.Min(1, (rank + 1 - start) / Width);
            offer += Offer.InBand(Band.Of(tier, costPerKwh, rank), wattsSoFar - placedWatts);
            placedWatts = wattsSoFar;
        }

        return offer;
    }

    /// <summary>The battery with the fewest hours to full gives charging up first, but for those whose hours are unknown.</summary>
    private Offer Charging(double watts)
    {
        var position = Position(100 - BatteryTaper.StartPercent - socPercent, -healthy.MinWatts);
        var rank = position is null ? 0 : Width + position.Value;
        return Spread(spec.DrawTier, costPerKwh: 0, FirstChargingRank + rank, watts);
    }

    private Offer Discharging(double watts)
    {
        var taperStartPercent = BatteryTaper.StartPercent + BatteryTaper.ShiftPercent(spec.ReservePercent);
        var position = Position(socPercent - taperStartPercent, healthy.MaxWatts);
        var rank = position is null ? LastPosition + Width : LastPosition - position.Value;
        return Spread(spec.SupplyTier, costPerKwh, FirstDischargingRank + rank, watts);
    }

    /// <summary>From 0 for the fewest hours to <see cref="LastPosition"/>. The hours end where the taper takes full power away.</summary>
    private double? Position(double? percentBeforeTaper, double fullWatts)
    {
        if (spec.CapacityWattHours * percentBeforeTaper / 100 is not { } wattHours)
        {
            return null;
        }

        var hours = fullWatts > 0 ? wattHours / fullWatts : 0;
        return hours <= MinHours ? 0 : Math.Min(RanksPerDoubling * Math.Log2(hours / MinHours), LastPosition);
    }
}
