using Apportion.Consensus.Offers;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Control.Resources;

/// <summary>A node's resources: adds them up into its offer, and splits its net reference among them.</summary>
internal sealed class LocalResources(NodeSpec node)
{
    private readonly Resource[] resources = [.. node.Resources.Select(spec => new Resource(spec))];
    private readonly Setpoint[] setpoints = [.. node.Resources.Where(spec => spec.IsControlled).Select(spec => new Setpoint(spec.Name, 0))];

    public Offer Offer { get; private set; }

    /// <summary>One for each controlled resource, in the order of the fleet file.</summary>
    public IReadOnlyList<Setpoint> Setpoints => setpoints;

    /// <summary>The sum of the references, less local load.</summary>
    public double ReferenceWatts { get; private set; }

    /// <returns>Why the update was not taken, or null.</returns>
    public string? Set(string name, ResourceUpdate update, TimeSpan now) =>
        Find(name) is { } resource ? resource.Set(update, now) : "the node has no such resource.";

    public void Report(ConverterReading reading) => Find(reading.Resource)?.Report(reading);

    /// <summary>Brings <see cref="Offer"/> up to date.</summary>
    public void Advance(TimeSpan now)
    {
        Offer = default;
        foreach (var resource in resources)
        {
            resource.Advance(now);
            Offer += resource.Offer;
        }
    }

    /// <summary>
    /// Splits by the limits of the moment, not those that were counted: when a cloud passes or a load starts, the node's other
    /// resources hold its promise until the next decision.
    /// </summary>
    /// <param name="netWatts">Null to fall back.</param>
    /// <returns>Whether any setpoint changed.</returns>
    public bool Dispatch(double? netWatts)
    {
        var (changed, next) = (false, 0);
        ReferenceWatts = 0;
        foreach (var resource in resources)
        {
            var own = resource.Offer;
            resource.ReferenceWatts = netWatts is { } watts ? Math.Clamp(Offer.ShareOf(own, watts), own.FloorWatts, own.MaxWatts) : resource.FallbackWatts;
            ReferenceWatts += resource.ReferenceWatts;
            if (resource.Spec.IsControlled)
            {
                var setpoint = new Setpoint(resource.Spec.Name, resource.ReferenceWatts, resource.AvailableWatts);
                changed |= setpoint != setpoints[next];
                setpoints[next++] = setpoint;
            }
        }

        return changed;
    }

    public ResourceStatus[] Status(TimeSpan now) => Array.ConvertAll(resources, resource => resource.Status(now));

    private Resource? Find(string name) => Array.Find(resources, resource => resource.Spec.Name == name);
}
