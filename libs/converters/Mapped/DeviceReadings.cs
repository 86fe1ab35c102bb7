using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;

namespace Apportion.Converters.Mapped;

/// <summary>What the readings of a map say of its resource.</summary>
internal sealed class DeviceReadings
{
    /// <summary>Wider than any grid of 50 or 60 Hz, and narrow enough to show a scale that is wrong by a factor of ten.</summary>
    private const double MinHertz = 40, MaxHertz = 70;

    /// <summary>Three reports of a device that publishes every 5 s. Its other values change slowly, and count for longer.</summary>
    private static readonly TimeSpan PowerStaleAfter = TimeSpan.FromSeconds(15);

    private readonly ResourceSpec resource;
    private readonly OrderedDictionary<string, Reading> byKey = [];

    /// <param name="changed">Called on any thread when there is a new power.</param>
    /// <param name="newFrequency">Called on any thread, once for each frequency that is measured.</param>
    public DeviceReadings(DeviceMap map, ResourceSpec resource, ReadingSet set, Action changed, Action<double> newFrequency)
    {
        this.resource = resource;
        Add("charging", map.Charging, new(resource.StaleAfter));
        Add("reachable", map.Reachable, new(resource.StaleAfter));
        Add("soc_percent", map.SocPercent, new(resource.StaleAfter));
        Add("available", map.Available, ReadingLimits.OfPower(resource.StaleAfter, resource.RatedWatts));

        // A poll delivers its values in this order, so a new power is never announced with the last poll's sign or charge.
        Add("power", map.Power, ReadingLimits.OfPower(PowerStaleAfter, resource.RatedWatts), _ => changed());

        // It is read last, so that no slow reply comes between its measurement and its report.
        Add("frequency_hz", map.FrequencyHz, new(PowerStaleAfter), _ =>
        {
            if (Frequency()?.Number is { } hertz)
            {
                newFrequency(hertz);
            }
        });

        void Add(string key, ReadingSpec? spec, ReadingLimits limits, Action<ReadingValue>? announce = null)
        {
            if (spec is not null)
            {
                byKey.Add(key, set.Add(spec, limits, announce));
            }
        }
    }

    /// <summary>Each reading that the map has, by its key there, as the node would take it. The power is first.</summary>
    public IEnumerable<(string Key, ReadingValue Value)> All => byKey.Keys.OrderBy(key => key != "power").Select(key => (key, key switch
    {
        "power" => SignedPower()!,
        "soc_percent" => Charge()!,
        "frequency_hz" => Frequency()!,
        _ => Latest(key)!,
    }));

    /// <summary>Whether the device is out of reach, or the gateway to it says so.</summary>
    public bool IsAway => Latest("power")?.State == ReadingState.Silent || Latest("reachable")?.Number == 0;

    /// <summary>Null until the first power has come, or is overdue. It has no frequency, since the last one may be old by now.</summary>
    public ConverterReading? Current()
    {
        var reading = new ConverterReading(resource.Name);
        if (Latest("reachable")?.Number == 0)
        {
            // A PV inverter is off at night, which is no fault.
            var problem = $"The device behind {resource.Converter} is out of its gateway's reach.";
            return resource.Kind == ResourceKind.Pv
                ? reading with { Warning = problem, AvailableWatts = byKey.ContainsKey("power") ? null : 0 }
                : reading with { Fault = problem };
        }

        var power = SignedPower();
        if (power?.State is ReadingState.Pending or ReadingState.Silent)
        {
            return power.State == ReadingState.Pending ? null : reading with { Fault = power.Problem };
        }

        var charge = Charge();
        var available = Latest("available");
        ReadingValue?[] values = [power, charge, available, Frequency()];
        var unusable = Array.Find(values, value => value?.State is ReadingState.Invalid or ReadingState.Silent);

        // A gateway may say only once that its device is in reach, so only a word that is not understood is a warning.
        unusable ??= Latest("reachable") is { State: ReadingState.Invalid } reachable ? reachable : null;
        return reading with
        {
            MeasuredWatts = power?.Number,
            SocPercent = charge?.Number,

            // At night a sensor reads a little below 0.
            AvailableWatts = available?.Number is { } watts ? Math.Max(0, watts) : null,
            Warning = unusable?.Problem,
        };
    }

    private ReadingValue? Latest(string key) => byKey.GetValueOrDefault(key)?.Latest;

    /// <summary>A power that is negative already is left so, since newer firmware often adds the sign.</summary>
    private ReadingValue? SignedPower()
    {
        var power = Latest("power");
        if (power?.Number is not > 0 || Latest("charging") is not { } charging)
        {
            return power;
        }

        return charging.Number switch
        {
            null => charging,
            0 => power,
            _ => ReadingValue.Known(-power.Number.Value),
        };
    }

    private ReadingValue? Charge()
    {
        var charge = Latest("soc_percent");
        return charge?.Number is < 0 or > 100
            ? ReadingValue.Invalid($"The charge of {resource.Converter} is outside 0 to 100 %. Check the 'scale' of 'soc_percent'.")
            : charge;
    }

    private ReadingValue? Frequency()
    {
        var frequency = Latest("frequency_hz");
        return frequency?.Number switch
        {
            0 => ReadingValue.Invalid($"The frequency of {resource.Converter} is 0 Hz, so the device sees no grid."),
            < MinHertz or > MaxHertz => ReadingValue.Invalid(
                $"The frequency of {resource.Converter} is outside {MinHertz} to {MaxHertz} Hz. Check the 'scale' of 'frequency_hz'."),
            _ => frequency,
        };
    }
}
