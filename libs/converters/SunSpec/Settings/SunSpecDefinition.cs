using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>sunspec</c> driver. Inverters have slow buses and may keep each write in flash, so it writes seldom.</summary>
internal sealed class SunSpecDefinition : ModbusDefinition
{
    private const int MinWritesPerDay = 20;
    private const int MaxWritesPerDay = 1_000_000;

    public override DriverTraits Traits { get; } = new()
    {
        IsModbus = true,
        AlwaysReplies = true,
        ReportsNoPowerAsleep = true,
        TracksMaximumPower = true,
        WhenNodeDies = NodeLoss.DependsOnDevice,
    };

    public override TimeSpan DefaultHold => TimeSpan.FromSeconds(30);

    public override double DefaultDeadbandWatts => 10;

    public override TimeSpan DefaultMinInterval => TimeSpan.FromSeconds(1);

    public override ConverterSpec Read(Section section, ConverterSpec defaults)
    {
        var spec = base.Read(section, defaults);
        var settings = new SunSpecSettings(
            section["enable"]?.Word<EnableMode>(), section["max_writes_per_day"]?.Integer(MinWritesPerDay, MaxWritesPerDay));
        return settings == new SunSpecSettings() ? spec : spec with { Settings = settings };
    }

    public override string? Check(IReadOnlyList<ResourceSpec> resources)
    {
        if (base.Check(resources) is { } problem)
        {
            return problem;
        }

        var clash = resources.GroupBy(resource => resource.Converter.Unit).FirstOrDefault(device => !CanBeOneDevice([.. device]));
        return clash is null
            ? null
            : $"{NamesOf(clash)} share a SunSpec device. Give each a converter with its own unit. "
                + "Only the PV and the battery of a hybrid inverter may share one, with the same settings.";
    }

    private static bool CanBeOneDevice(List<ResourceSpec> resources) => resources switch
    {
        [_] => true,
        [{ Kind: ResourceKind.Battery } battery, { Kind: ResourceKind.Pv } pv] => battery.Converter == pv.Converter,
        [{ Kind: ResourceKind.Pv } pv, { Kind: ResourceKind.Battery } battery] => battery.Converter == pv.Converter,
        _ => false,
    };
}
