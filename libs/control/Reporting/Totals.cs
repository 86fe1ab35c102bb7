using Apportion.Contracts.Messages;

namespace Apportion.Control.Reporting;

internal static class Totals
{
    /// <summary>Unknown if any resource that counts is unknown, or if none counts. A withdrawn one does not.</summary>
    public static double? MeasuredWatts(IEnumerable<ResourceStatus> resources)
    {
        double? total = 0;
        var (counted, withdrawn) = (false, false);
        foreach (var resource in resources)
        {
            (counted, withdrawn) = (counted || !resource.Withdrawn, withdrawn || resource.Withdrawn);
            total += resource.Withdrawn ? 0 : resource.MeasuredW;
        }

        return withdrawn && !counted ? null : total;
    }

    /// <summary>To the milliwatt, which keeps the noise of binary fractions out of what people read.</summary>
    public static double? Rounded(double? watts) => watts is { } known ? Math.Round(known, 3) : null;
}
