using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets.Sections;

/// <summary>The <c>meter</c> of the <c>grid</c>.</summary>
internal static class MeterSection
{
    public static MeterSpec Read(Section section)
    {
        var simulated = section["simulated"]?.Section(ReadSimulated);
        var isReal = simulated is null || ReadingKeys.AreIn(section);

        // A real meter's sign has no default, since a wrong one drives the fleet away from its target.
        var positive = isReal ? section.Required("positive", "import") : section["positive"];
        var meter = new MeterSpec
        {
            Reading = isReal ? ReadingKeys.Read(section) : null,
            Positive = positive?.Word<MeterSign>() ?? MeterSign.Export,
            StaleAfter = section["stale_s"]?.Seconds(1, 3600),
            Simulated = simulated ?? new(),
            Load = ProfileSection.Read(section["load"]),
            LoadWatts = section["load_w"]?.Watts() ?? 0,
        };
        return meter with { Delay = section["delay_s"]?.Seconds(0, 60) ?? meter.Delay };
    }

    private static SimulatedMeterSpec ReadSimulated(Section section)
    {
        var usual = new SimulatedMeterSpec();
        return new()
        {
            Period = section["period_s"]?.Seconds(0.1, 600) ?? usual.Period,
            Delay = section["delay_s"]?.Seconds(0, 60) ?? usual.Delay,
            NoiseWatts = section["noise_w"]?.Watts(0) ?? usual.NoiseWatts,
        };
    }
}
