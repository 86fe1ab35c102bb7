using Apportion.Contracts.Fleets;
using Apportion.Hosting;

namespace Apportion.Converters.Readings;

/// <summary>Reads the meter at the site's connection to the grid.</summary>
public static class GridMeter
{
    /// <summary>
    /// How long one phase may be silent while the others go on: a little more than the 10 s of a slow meter, and short enough to be back
    /// within an export limit in 15 s. The meter loop judges the age of the whole.
    /// </summary>
    private static readonly TimeSpan TermStaleAfter = TimeSpan.FromSeconds(11);

    /// <summary>How long one term of the meter's sum counts while the others go on.</summary>
    public static TimeSpan StaleAfterOf(ReadingTerm term) => new ReadingLimits(TermStaleAfter).StaleAfterOf(term);

    /// <summary>Reads until <paramref name="stop"/>.</summary>
    /// <param name="service">The broker and the client id of the service that reads.</param>
    /// <param name="announce">Called on any thread, once for each new reading, in the meter's own sign. It must not block.</param>
    /// <exception cref="Contracts.BadInputException">A broker's password or certificate cannot be read.</exception>
    public static async Task ReadAsync(
        Fleet fleet,
        ReadingSpec reading,
        ConnectionSettings service,
        Action<ReadingValue> announce,
        TimeProvider time,
        CancellationToken stop)
    {
        var ratedWatts = fleet.Nodes.SelectMany(node => node.Resources).Sum(resource => resource.RatedWatts);
        var siteWatts = Math.Max(ratedWatts, fleet.Grid.ImportLimitWatts ?? 0);
        var connections = new SharedConnections { Service = service };
        try
        {
            await using var readings = new ReadingSet("meter", connections, time);
            readings.Add(reading, ReadingLimits.OfPower(TermStaleAfter, siteWatts), announce);
            await readings.RunAsync(stop);
        }
        finally
        {
            await connections.CloseAsync();
        }
    }
}
