using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Reporting;

/// <summary>Sums of power, as a node and the aggregator report them.</summary>
public static class Totals
{
    /// <summary>The total is unknown if any resource that counts is unknown, or if all resources are left out.</summary>
    public static double? MeasuredWatts(IEnumerable<ResourceStatus> resources)
    {
        var totalWatts = 0.0;
        var anyCounted = false;
        var anyLeftOut = false;
        foreach (var resource in resources)
        {
            if (IsLeftOut(resource))
            {
                anyLeftOut = true;
            }
            else if (resource.MeasuredW is { } watts)
            {
                anyCounted = true;
                totalWatts += watts;
            }
            else
            {
                return null;
            }
        }

        return anyLeftOut && !anyCounted ? null : totalWatts;
    }

    /// <summary>
    /// A withdrawn resource that reports no power is left out, so that one unplugged converter does not blank the total of all the others.
    /// A resource that has a fault but still reports its power is counted.
    /// </summary>
    public static bool IsLeftOut(ResourceStatus resource) => resource is { Withdrawn: true, MeasuredW: null };

    /// <summary>Rounds to the milliwatt, which keeps the noise of binary fractions out of what people read.</summary>
    public static double? Rounded(double? watts) => watts is { } known ? Math.Round(known, 3) : null;
}
