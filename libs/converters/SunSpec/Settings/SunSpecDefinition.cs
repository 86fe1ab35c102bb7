namespace Apportion.Contracts.Fleets;

/// <summary>The <c>sunspec</c> driver. Inverters have slow buses and may keep each write in flash, so by default it writes seldom.</summary>
internal sealed class SunSpecDefinition : ModbusDefinition
{
    public override DriverTraits Traits { get; } = new()
    {
        IsModbus = true,
        AlwaysReplies = true,
        ReportsNoPowerAsleep = true,
        TracksMaximumPower = true,
    };

    public override TimeSpan DefaultHold => TimeSpan.FromSeconds(30);

    public override double DefaultDeadbandWatts => 10;

    public override TimeSpan DefaultMinInterval => TimeSpan.FromSeconds(1);

    public override string? Check(IReadOnlyList<ResourceSpec> resources)
    {
        if (base.Check(resources) is { } problem)
        {
            return problem;
        }

        var sharesUnit = resources.DistinctBy(resource => resource.Converter.Unit).Count() < resources.Count;
        return sharesUnit
            ? $"{NamesOf(resources)} share a SunSpec device, which takes one reference. Give each a converter with its own unit."
            : null;
    }
}
