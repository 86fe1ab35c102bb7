using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Plant;

/// <summary>
/// The power electronics of one node as an averaged model: a droop-controlled converter for each resource feeds a DC link, which
/// the inverter holds at 300 V by exporting what arrives. A step settles in about 0.3 s, and a settled plant costs next to nothing.
/// </summary>
public sealed class NodePlant
{
    /// <summary>The paper's V*.</summary>
    public const double NominalVolts = 300;

    /// <summary>How full a battery starts, unless the fleet file says.</summary>
    public const double InitialSocPercent = 50;

    private const double StepSeconds = 0.01;

    // Per unit of the node's rating, so that a plant of any size behaves alike: C V*^2, and the gains of the inverter's PI loop.
    private const double CapacitorSeconds = 0.1;
    private const double ProportionalGain = 20;
    private const double IntegralGainPerSecond = 2000;
    private const double SettledOvervoltage = 1e-8;

    private readonly Dictionary<string, DroopConverter> byName;
    private readonly DroopConverter[] converters;
    private readonly double ratedWatts;
    private readonly double stiffness;
    private double clock;
    private double overvoltage;
    private double integralWatts;
    private bool settled = true;

    /// <param name="resources">Loads are left out: they hang on the AC side.</param>
    public NodePlant(IEnumerable<ResourceSpec> resources)
    {
        byName = resources.Where(resource => resource.IsControlled)
            .ToDictionary(resource => resource.Name, resource => new DroopConverter(resource));
        converters = [.. byName.Values];
        ratedWatts = Math.Max(1, converters.Sum(converter => converter.RatedWatts));
        stiffness = converters.Sum(converter => converter.Stiffness);
    }

    public double DcLinkVolts => NominalVolts * (1 + overvoltage);

    /// <summary>The AC power as of the latest time given to any method.</summary>
    public double InverterWatts => integralWatts + (ProportionalGain * ratedWatts * overvoltage);

    public bool Has(string resource) => byName.ContainsKey(resource);

    /// <param name="hold">How long until the converter switches off, unless it is commanded again. Null is for ever.</param>
    public void Command(TimeSpan now, Setpoint setpoint, TimeSpan? hold = null)
    {
        Advance(now);
        settled &= !byName[setpoint.Resource].Command(clock, setpoint, hold);
    }

    public ConverterReading Read(TimeSpan now, string resource)
    {
        Advance(now);
        var converter = byName[resource];
        return new(resource)
        {
            MeasuredWatts = converter.Watts,
            DcLinkVolts = DcLinkVolts,
            SocPercent = converter.HasCharge ? 100 * converter.Charge : null,
        };
    }

    /// <summary>What the resource has given since the start, less what it has taken.</summary>
    public double EnergyWattHours(TimeSpan now, string resource)
    {
        Advance(now);
        return byName[resource].Joules / 3600;
    }

    /// <summary>Whether the converter is switched off for want of a reference.</summary>
    public bool IsSafe(TimeSpan now, string resource)
    {
        Advance(now);
        return byName[resource].IsSafe;
    }

    public void SetQuirks(TimeSpan now, string resource, Quirks quirks) => Disturb(now, resource).Quirks = quirks;

    public void SetCharge(TimeSpan now, string resource, double socPercent)
    {
        if (Disturb(now, resource) is { HasCharge: true } battery)
        {
            battery.Charge = Math.Clamp(socPercent / 100, 0, 1);
        }
    }

    /// <summary>Runs the model up to <paramref name="now"/>: in small steps while anything moves, else from event to event.</summary>
    public void Advance(TimeSpan now)
    {
        var end = now.TotalSeconds;
        while (clock < end)
        {
            if (settled)
            {
                SkipAhead(end);
            }
            else
            {
                Step(Math.Min(end, clock + StepSeconds));
            }
        }
    }

    private DroopConverter Disturb(TimeSpan now, string resource)
    {
        Advance(now);
        settled = false;
        return byName[resource];
    }

    private void SkipAhead(double end)
    {
        var until = end;
        foreach (var converter in converters)
        {
            until = Math.Min(until, converter.NextEvent(clock));
        }

        until = Math.Max(until, clock);
        foreach (var converter in converters)
        {
            converter.Deliver(0, until - clock);
        }

        clock = until;
        settled = until == end;
    }

    private void Step(double until)
    {
        var seconds = until - clock;
        var surplusWatts = -InverterWatts;
        foreach (var converter in converters)
        {
            converter.Follow(clock, seconds);
            surplusWatts += converter.WattsAt(overvoltage);
        }

        // Backward Euler on the capacitor's energy balance, which is stable however stiff the droop is.
        var integralGain = IntegralGainPerSecond * ratedWatts * seconds;
        var change = (surplusWatts - (integralGain * overvoltage))
            / ((CapacitorSeconds * ratedWatts / seconds) + stiffness + (ProportionalGain * ratedWatts) + integralGain);
        overvoltage += change;
        integralWatts += integralGain * overvoltage;
        settled = Math.Abs(overvoltage) < SettledOvervoltage
            && Math.Abs(surplusWatts) < SettledOvervoltage * ratedWatts
            && !Array.Exists(converters, converter => converter.IsRamping);
        overvoltage = settled ? 0 : overvoltage;
        foreach (var converter in converters)
        {
            converter.Deliver(overvoltage, seconds);
        }

        clock = until;
    }
}
