using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Brokers.Faults;

/// <summary>The faults on a fleet's links, whose times count from when the plan is made. Any thread may change or read them.</summary>
public sealed class FaultPlan(IEnumerable<FaultSpec> initial, int seed, TimeProvider time)
{
    /// <summary>How many faults may be held while running.</summary>
    public const int MaxFaults = 4096;

    private readonly Lock gate = new();
    private readonly Random random = new(seed);
    private readonly long start = time.GetTimestamp();
    private volatile FaultSpec[] faults = [.. initial];

    /// <summary>Oldest first, with those that are not in force now. Of those in force that match a link, the last counts.</summary>
    public IReadOnlyList<FaultSpec> Current => faults;

    public TimeSpan Now => time.GetElapsedTime(start);

    /// <summary>
    /// Puts a fault in force, in place of whatever its links have now. One that does nothing heals them. A fault with times, which
    /// count from now, replaces nothing, so its links are as before when it ends. Faults that are yet to begin always stay.
    /// </summary>
    /// <exception cref="BadInputException">There are <see cref="MaxFaults"/> already.</exception>
    public void Set(FaultSpec fault)
    {
        lock (gate)
        {
            var now = Now;
            var kept = faults.Where(other => other.Period.Contains(now)).ToList();
            var toCome = faults.Where(other => other.Period.At > now).ToList();
            if (fault.Period.IsAlways)
            {
                kept.RemoveAll(other => fault.Link == "*" || other.Link == fault.Link);
            }
            else
            {
                fault = fault with { Period = new(now + fault.Period.At, now + fault.Period.Until) };
            }

            faults = kept.Count + toCome.Count < MaxFaults || (fault.Period.IsAlways && kept.Count == 0)
                ? [.. kept, fault, .. toCome]
                : throw new BadInputException($"{MaxFaults} faults are set already. Set one for link \"*\" to replace those in force.");
        }
    }

    /// <summary>The fault on messages from one node to another, if any.</summary>
    public FaultSpec? On(string from, string to) => FaultSpec.On(faults, from, to, Now);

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
