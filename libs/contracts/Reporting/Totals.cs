using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Reporting;

public static class Totals
{
    /// <summary>Unknown if any resource that counts is unknown, or if all are left out.</summary>
    public static double? MeasuredWatts(IEnumerable<ResourceStatus> resources)
    {
        double? total = 0;
        var (counted, leftOut) = (false, false);
        foreach (var resource in resources)
        {
            (counted, leftOut) = (counted || !IsLeftOut(resource), leftOut || IsLeftOut(resource));
            total += IsLeftOut(resource) ? 0 : resource.MeasuredW;
        }

        return leftOut && !counted ? null : total;
    }

    /// <summary>One unplugged converter must not blank the total of all the others. One with a fault counts while it is measured.</summary>
    public static bool IsLeftOut(ResourceStatus resource) => resource is { Withdrawn: true, MeasuredW: null };

    /// <summary>To the milliwatt, which keeps the noise of binary fractions out of what people read.</summary>
    public static double? Rounded(double? watts) => watts is { } known ? Math.Round(known, 3) : null;
}
