using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Brokers.Faults;

/// <summary>The faults in force on a fleet's links. Any thread may change or read them.</summary>
public sealed class FaultPlan(IEnumerable<FaultSpec> initial, int seed)
{
    /// <summary>How many differently named links may have a fault set while running.</summary>
    public const int MaxFaults = 4096;

    private readonly Lock gate = new();
    private readonly Random random = new(seed);
    private volatile FaultSpec[] faults = [.. initial];

    /// <summary>Oldest first. Of those that match a link, the last counts.</summary>
    public IReadOnlyList<FaultSpec> Current => faults;

    /// <summary>Puts a fault in force, in place of whatever its links had. One that does nothing heals them.</summary>
    /// <exception cref="BadInputException">There are <see cref="MaxFaults"/> already.</exception>
    public void Set(FaultSpec fault)
    {
        lock (gate)
        {
            FaultSpec[] kept = fault.Link == "*" ? [] : [.. faults.Where(other => other.Link != fault.Link)];
            faults = kept.Length < MaxFaults
                ? [.. kept, fault]
                : throw new BadInputException($"{MaxFaults} faults are set already. Set one for link \"*\" to replace them all.");
        }
    }

    /// <summary>The fault on messages from one node to another, if any.</summary>
    public FaultSpec? On(string from, string to) => FaultSpec.On(faults, from, to);

    internal int DrawCopies(FaultSpec fault)
    {
        lock (gate)
        {
            return fault.DrawCopies(random);
        }
    }

    internal TimeSpan DrawDelay(FaultSpec fault)
    {
        lock (gate)
        {
            return fault.DrawDelay(random);
        }
    }
}
