using Apportion.Consensus;
using Apportion.Contracts.Fleets.Yaml;

namespace Apportion.Contracts.Fleets;

/// <summary>What the drivers whose devices are described by a <see cref="DeviceMap"/> share: all but the address and one write.</summary>
internal abstract class MappedDefinition : DriverDefinition
{
    private const int MaxSteps = 16;
    private const int RefreshesPerHold = 3;
    private const int MinWritesPerDay = 20;
    private const int MaxWritesPerDay = 1_000_000;

    protected static readonly DriverTraits UsualTraits = new()
    {
        AlwaysReplies = true,
        ReportsNoPowerAsleep = true,
        TracksMaximumPower = true,
        WhenNodeDies = NodeLoss.KeepsReference,
    };

    public override DriverTraits Traits => UsualTraits;

    public override TimeSpan DefaultHold => TimeSpan.FromSeconds(30);

    public override double DefaultDeadbandWatts => 10;

    public override TimeSpan DefaultMinInterval => TimeSpan.FromSeconds(1);

    public sealed override ConverterSpec Read(Section section, ConverterSpec defaults)
    {
        var (spec, address) = ReadAddress(section, defaults);
        spec = spec with { Hold = ReadHold(section, defaults) };
        var map = new DeviceMap
        {
            Url = address.Url,
            Broker = address.Broker,
            RatedWatts = section["rated_w"]?.Watts(1),
            IsTriedOnHardware = section["tried_on_hardware"]?.Flag() ?? true,
            Traits = Traits with { WhenNodeDies = ReadNodeLoss(section) },
        };
        map = WithRefresh(map, section, spec.Hold);
        map = section["read"]?.Section(read => WithReadings(map, read, address)) ?? map;
        map = section.Required("write", $"{{ set: [{ExampleStep}] }}")?.Section(write => WithWrites(map, write, address)) ?? map;

        // A map that reads no power never has any, which must not pass for the night.
        return spec with { Settings = map with { Traits = map.Traits! with { ReportsNoPowerAsleep = map.Power is not null } } };
    }

    /// <summary>A step for a remedy to show.</summary>
    protected abstract string ExampleStep { get; }

    /// <summary>Reads where the device is, which is also where its readings come from unless they say otherwise.</summary>
    protected abstract (ConverterSpec Spec, ReadingAddress Address) ReadAddress(Section section, ConverterSpec defaults);

    protected abstract WriteStep? ReadStep(Section section, ReadingAddress address);

    /// <summary>Reads a step's <c>value</c> and <c>scale</c>.</summary>
    protected static WriteValue? ReadValue(Section section, Field? field)
    {
        var scale = DeviceKeys.Scale(section["scale"]);
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (!char.IsLetter(text[0]))
        {
            return DeviceKeys.Number(field, -Limits.Watts, Limits.Watts) is { } number ? new(WriteValueKind.Constant, number, scale) : null;
        }

        var kind = field.Choice(
            ("watts", WriteValueKind.Watts), ("magnitude", WriteValueKind.Magnitude), ("percent", WriteValueKind.Percent));
        return kind is null ? null : new(kind.Value, Scale: scale);
    }

    /// <summary>Reads the <c>value</c> of a step that sends text, which needs one exactly if the text has a place for it.</summary>
    protected static WriteValue? ReadValueFor(Section section, string text)
    {
        var hasPlace = text.Contains(WriteStep.Placeholder, StringComparison.Ordinal);
        if (!hasPlace)
        {
            section["value"]?.Report($"the payload has no place for it. Write {WriteStep.Placeholder} where the number goes.");
        }

        return ReadValue(section, hasPlace ? section.Required("value", "watts") : null);
    }

    private static NodeLoss ReadNodeLoss(Section section)
    {
        var field = section["when_node_dies"];
        var loss = field?.Choice(
            ("keeps-reference", NodeLoss.KeepsReference), ("stops", NodeLoss.Stops), ("own-control", NodeLoss.OwnControl));
        if (loss is null or NodeLoss.KeepsReference)
        {
            return NodeLoss.KeepsReference;
        }

        if (section["hold_s"] is null)
        {
            field?.Report("it does not say how long after the last write. Add 'hold_s'.");
        }

        return loss.Value;
    }

    /// <summary>Refreshes come off the daily budget. Unless the device needs them sooner, they get a quarter of it.</summary>
    private static DeviceMap WithRefresh(DeviceMap map, Section section, TimeSpan hold)
    {
        var day = TimeSpan.FromDays(1);
        var letsGo = map.Traits?.WhenNodeDies != NodeLoss.KeepsReference;
        var writesPerDay = section["max_writes_per_day"]?.Integer(MinWritesPerDay, MaxWritesPerDay);
        var usual = hold / RefreshesPerHold;
        if (writesPerDay is { } budget && !letsGo)
        {
            usual = Times.Latest(usual, day / (budget / 4.0));
        }

        var refresh = section["refresh_s"]?.Seconds(0.3, day.TotalSeconds) ?? usual;
        if (letsGo && refresh >= hold)
        {
            section["refresh_s"]?.Report("the device would let go between two writes. Make it less than 'hold_s'.");
        }

        var refreshesPerDay = day / refresh;
        if (refreshesPerDay > writesPerDay / 2.0)
        {
            section["max_writes_per_day"]?.Report(
                $"a refresh every {refresh.TotalSeconds:0.#} s would use over half of it. Raise it, or 'refresh_s' if the device allows.");
        }

        return map with { Refresh = refresh, ChangesPerDay = writesPerDay - refreshesPerDay };
    }

    private static DeviceMap WithReadings(DeviceMap map, Section section, ReadingAddress address) => map with
    {
        Power = ReadingKeys.Read(section["power"], address),
        SocPercent = ReadingKeys.Read(section["soc_percent"], address with { NeedsRegister = true }),
        Available = ReadingKeys.Read(section["available"], address with { NeedsRegister = true }),
        Reachable = ReadingKeys.Read(section["reachable"], address with { NeedsRegister = true }),
        Charging = ReadingKeys.Read(section["charging"], address with { NeedsRegister = true }),
        FrequencyHz = ReadingKeys.Read(section["frequency_hz"], address with { NeedsRegister = true, IsFrequency = true }),
    };

    private DeviceMap WithWrites(DeviceMap map, Section section, ReadingAddress address)
    {
        var any = ReadSteps(section["set"], address);
        if (any is null && section["zero"] is null && !section.HasMisspellingOf("set") && !section.HasMisspellingOf("zero"))
        {
            section.Owner.Report("it does not say what to write for 0 W. Add 'zero', or 'set' for every reference.");
        }

        return map with
        {
            Start = ReadSteps(section["start"], address) ?? [],
            Discharge = ReadSteps(section["discharge"], address) ?? any ?? [],
            Charge = ReadSteps(section["charge"], address) ?? any ?? [],
            Zero = ReadSteps(section["zero"], address) ?? any ?? [],
            Stop = ReadSteps(section["stop"], address) ?? [],
        };
    }

    private WriteStep[]? ReadSteps(Field? list, ReadingAddress address)
    {
        if (list?.Items() is not { } items)
        {
            return null;
        }

        var mayBeEmpty = list.Key is "start" or "stop";
        if (items.Count > MaxSteps || (items.Count == 0 && !mayBeEmpty))
        {
            list.Report($"it has {items.Count} writes. Give from 1 to {MaxSteps}, as in [{ExampleStep}].");
        }

        return [.. items.Select(item => item.Section(step => ReadStep(step, address))).OfType<WriteStep>()];
    }
}
