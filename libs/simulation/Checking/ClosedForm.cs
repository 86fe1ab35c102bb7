using Apportion.Consensus.Offers;

namespace Apportion.Simulation.Checking;

/// <summary>Theorem 3.1 band by band, worked out from a plain list of ranges so that it shares no arithmetic with the nodes.</summary>
internal sealed class ClosedForm
{
    private readonly int marginalKey = int.MaxValue;
    private readonly double marginalShare;

    /// <param name="wattsByKey">The fleet's range in each band.</param>
    /// <param name="aboveFloorWatts">What the fleet is to give beyond its floor.</param>
    public ClosedForm(SortedDictionary<int, double> wattsByKey, double aboveFloorWatts)
    {
        foreach (var (key, watts) in wattsByKey)
        {
            if (aboveFloorWatts < watts)
            {
                marginalKey = key;
                marginalShare = aboveFloorWatts / watts;
                return;
            }

            aboveFloorWatts -= watts;
        }
    }

    /// <summary>Bands before the marginal one are full, and those after it give nothing.</summary>
    public double ShareOf(Offer offer)
    {
        var givenWatts = offer.FloorWatts;
        foreach (var (band, watts) in offer.Bands.Where(range => range.Band.Key <= marginalKey))
        {
            givenWatts += band.Key == marginalKey ? marginalShare * watts : watts;
        }

        return givenWatts;
    }
}
