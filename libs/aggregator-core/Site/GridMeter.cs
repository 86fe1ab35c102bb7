using Apportion.Contracts.Fleets;

namespace Apportion.Control.Aggregating.Site;

/// <summary>The last word from the grid meter.</summary>
internal sealed class GridMeter(MeterSpec spec)
{
    public double? ExportWatts { get; private set; }

    public string? UnknownReason { get; private set; }

    public TimeSpan HeardAt { get; private set; }

    public void Read(double watts, TimeSpan now)
    {
        ExportWatts = spec.ToExportWatts(watts);
        UnknownReason = null;
        HeardAt = now;
    }

    public void Unknown(string reason, TimeSpan now)
    {
        UnknownReason = reason;
        HeardAt = now;
    }
}
